package io.ffconv.he.internal.secret;

import static io.ffconv.he.internal.ring.Rows.FIRST;

import io.ffconv.he.internal.ring.KeyStream;
import io.ffconv.he.internal.ring.PlainRing;
import java.security.SecureRandom;
import java.util.Arrays;

/** Secret small polynomials, from a seed of its own that {@link SecureRandom} gives. One thread. */
final class Sampler implements AutoCloseable {
  private static final SecureRandom RANDOM = new SecureRandom();

  /** The error is the difference of two sums of this many coins: its deviation is 3.24. */
  private static final int COINS = 21;

  private static final long COIN_MASK = (1L << COINS) - 1;

  private final KeyStream stream;

  Sampler() {
    byte[] seed = freshSeed();
    this.stream = new KeyStream(seed);
    Arrays.fill(seed, (byte) 0);
  }

  static byte[] freshSeed() {
    byte[] seed = new byte[KeyStream.SEED_BYTES];
    RANDOM.nextBytes(seed);
    return seed;
  }

  /** Uniform in {−1, 0, 1}, to within 2^−62. */
  void ternary(double[] row) {
    for (int i = FIRST; i < row.length; i++) {
      row[i] = (double) (Math.multiplyHigh(stream.nextWord() >>> 1, 6) - 1);
    }
  }

  void error(double[] row) {
    for (int i = FIRST; i < row.length; i++) {
      row[i] = error(stream.nextWord());
    }
  }

  /**
   * An error, plus each coefficient of the plaintext over t, rounded up or down at random so that
   * the rounding has mean zero (to within 2^−23). It takes the bits that the error leaves of each
   * word.
   */
  void errorWithRounding(PlainRing plain, double[][] digits, double[] row) {
    double unit = 1.0 / (1 << (Long.SIZE - 2 * COINS));
    for (int i = FIRST; i < row.length; i++) {
      long word = stream.nextWord();
      double uniform = ((double) (word >>> (2 * COINS)) + 0.5) * unit;
      row[i] = error(word) + Math.floor(plain.fraction(digits, i) + uniform);
    }
  }

  private static int error(long word) {
    return Long.bitCount(word & COIN_MASK) - Long.bitCount(word >>> COINS & COIN_MASK);
  }

  /** Zeroes rows that held secrets. */
  static void wipe(double[]... rows) {
    for (double[] row : rows) {
      Arrays.fill(row, 0);
    }
  }

  @Override
  public void close() {
    stream.wipe();
  }
}
