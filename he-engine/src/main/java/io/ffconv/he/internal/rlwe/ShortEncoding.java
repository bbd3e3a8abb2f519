package io.ffconv.he.internal.rlwe;

import io.ffconv.he.internal.ring.Modulus;
import io.ffconv.he.internal.ring.PrimeRing;
import io.ffconv.he.internal.ring.Primes;
import io.ffconv.he.internal.ring.Rows;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A ciphertext that will only be decrypted, stored without the low bits of its coefficients.
 *
 * <p>A coefficient in [0, Q) is written in mixed radix, as v₀ + q₀(v₁ + q₁(…)) (Garner). The lowest
 * d bits of those digits are left out, and reading puts the middle of their range in their place.
 * So the coefficient moves by at most 2^d / 2, evenly to either side.
 */
public final class ShortEncoding {
  /** The header has one byte for each part's dropped bits. */
  public static final int MOST_DROPPED_BITS = Byte.MAX_VALUE;

  private final List<PrimeRing> rings;
  private final int degree;

  /**
   * The digits below {@code first} are left out, and so are the {@code cut} low bits of that one.
   */
  private final int first;

  private final int cut;

  private ShortEncoding(List<PrimeRing> rings, int droppedBits) {
    this.rings = rings;
    degree = rings.get(0).degree();
    int digit = 0;
    int rest = droppedBits;
    while (rest >= bits(digit)) {
      rest -= bits(digit++);
    }
    first = digit;
    cut = rest;
  }

  /** Leaves out {@code droppedBits.get(j)} bits of part j, which must be fewer than it has. */
  public static byte[] encode(
      RlweContext context, RlweCiphertext a, int index, long factor, List<Integer> droppedBits) {
    a.requireContext(context);
    List<PrimeRing> rings = context.data(a.level()).rings();
    if (droppedBits.size() != a.parts() || !fit(rings, droppedBits)) {
      throw new IllegalArgumentException("the ciphertext cannot lose " + droppedBits + " bits");
    }
    byte[] out =
        new EncodingHeader(
                EncodingHeader.Kind.SHORT_CIPHERTEXT, a.level(), a.parts(), index, factor)
            .allocate(context, bodyBytes(rings, droppedBits));
    int position = EncodingHeader.BYTES + a.parts();
    for (int part = 0; part < a.parts(); part++) {
      out[EncodingHeader.BYTES + part] = droppedBits.get(part).byteValue();
      position = new ShortEncoding(rings, droppedBits.get(part)).write(a.part(part), out, position);
    }
    return out;
  }

  /** What follows a header of this kind, in NTT form. */
  static double[][][] decode(
      RlweContext context, EncodingHeader header, byte[] bytes, RowPool pool) {
    List<PrimeRing> rings = context.data(header.level()).rings();
    int position = EncodingHeader.BYTES + header.polynomials();
    header.require(bytes.length >= position, "length");
    List<Integer> droppedBits =
        IntStream.range(EncodingHeader.BYTES, position).mapToObj(i -> (int) bytes[i]).toList();
    header.require(fit(rings, droppedBits), "number of dropped bits");
    int length = EncodingHeader.BYTES + bodyBytes(rings, droppedBits);
    header.require(bytes.length == length, "length: " + bytes.length + " bytes, not " + length);
    double[][][] parts = pool.take(header.polynomials(), header.level());
    for (int part = 0; part < parts.length; part++) {
      position =
          new ShortEncoding(rings, droppedBits.get(part))
              .read(header, bytes, position, parts[part]);
    }
    return parts;
  }

  /** Whether a coefficient that is stored in {@code bits} can be stored without so many of them. */
  public static boolean canDrop(int droppedBits, long bits) {
    return droppedBits >= 0 && droppedBits <= MOST_DROPPED_BITS && droppedBits < bits;
  }

  private static boolean fit(List<PrimeRing> rings, List<Integer> droppedBits) {
    return droppedBits.stream().allMatch(d -> canDrop(d, allBits(rings)));
  }

  private static int allBits(List<PrimeRing> rings) {
    return rings.stream().mapToInt(ring -> ring.modulus().bits()).sum();
  }

  private static int bodyBytes(List<PrimeRing> rings, List<Integer> droppedBits) {
    int bytesForABit = rings.get(0).degree() / Byte.SIZE;
    return droppedBits.stream().mapToInt(d -> 1 + (allBits(rings) - d) * bytesForABit).sum();
  }

  private int bits(int digit) {
    return rings.get(digit).modulus().bits();
  }

  private int write(double[][] rows, byte[] out, int start) {
    long[][] digits = new long[rings.size()][degree];
    double[] coefficients = Rows.allocate(degree);
    int position = start;
    for (int i = 0; i < digits.length; i++) {
      Modulus q = rings.get(i).modulus();
      long[] digit = digits[i];
      rings.get(i).inverse(rows[i], 1, coefficients);
      Arrays.setAll(digit, n -> (long) coefficients[Rows.FIRST + n]);
      for (int j = 0; j < i; j++) {
        long inverse = q.inverse(rings.get(j).modulus().value());
        long[] lower = digits[j];
        Arrays.setAll(digit, n -> q.multiply(digit[n] - lower[n], inverse));
      }
      Arrays.setAll(digit, n -> q.unsigned(q.reduce(digit[n])));
      if (i >= first) {
        position = pack(digit, i == first ? cut : 0, bits(i), out, position);
      }
    }
    return position;
  }

  private int read(EncodingHeader header, byte[] bytes, int start, double[][] rows) {
    long[][] digits = new long[rings.size()][degree];
    int position = start;
    for (int i = first; i < digits.length; i++) {
      position = unpack(bytes, position, i == first ? cut : 0, bits(i), digits[i]);
      long prime = rings.get(i).modulus().value();
      header.require(Arrays.stream(digits[i]).allMatch(digit -> digit < prime), "digit");
    }
    List<Long> primes = rings.stream().map(ring -> ring.modulus().value()).toList();
    BigInteger middle = Primes.product(primes.subList(0, first)).shiftLeft(cut).shiftRight(1);
    for (int i = 0; i < rows.length; i++) {
      Modulus q = rings.get(i).modulus();
      long[] sum = new long[degree];
      Arrays.fill(sum, q.reduce(middle));
      // The weight of a digit above the i-th is a multiple of this prime.
      for (int j = first; j <= i; j++) {
        long weight = q.reduce(Primes.product(primes.subList(0, j)));
        long[] digit = digits[j];
        Arrays.setAll(sum, n -> sum[n] + q.multiply(digit[n], weight));
      }
      for (int n = 0; n < degree; n++) {
        rows[i][Rows.FIRST + n] = Rows.toDouble(q.reduce(sum[n]));
      }
      rings.get(i).forward(rows[i], rows[i]);
    }
    return position;
  }

  /** Bits {@code from} to {@code to} of each value, lowest first. Returns the next position. */
  private static int pack(long[] values, int from, int to, byte[] out, int start) {
    int position = start;
    long pending = 0;
    int held = 0;
    for (long value : values) {
      pending |= (value >>> from) << held;
      for (held += to - from; held >= Byte.SIZE; held -= Byte.SIZE) {
        out[position++] = (byte) pending;
        pending >>>= Byte.SIZE;
      }
    }
    return position;
  }

  private static int unpack(byte[] bytes, int start, int from, int to, long[] values) {
    int width = to - from;
    int position = start;
    long pending = 0;
    int held = 0;
    for (int n = 0; n < values.length; n++) {
      for (; held < width; held += Byte.SIZE) {
        pending |= Byte.toUnsignedLong(bytes[position++]) << held;
      }
      values[n] = (pending & ((1L << width) - 1)) << from;
      pending >>>= width;
      held -= width;
    }
    return position;
  }
}
