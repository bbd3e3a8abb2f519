package io.ffconv.he.internal.ring;

import java.math.BigInteger;

/** Scalar arithmetic modulo an odd p below 2^60. Results are centred: |x| ≤ (p − 1)/2. */
public final class Modulus {
  public static final int MAX_BITS = 60;

  private final long value;
  private final double reciprocal;
  private final long wordInverse;
  private final long radixSquared;

  public Modulus(long value) {
    if (value < 3 || value % 2 == 0 || value >>> MAX_BITS != 0) {
      throw new IllegalArgumentException(value + " is not an odd modulus below 2^" + MAX_BITS);
    }
    this.value = value;
    this.reciprocal = 1.0 / (double) value;
    long inverse = value; // right to 3 bits, and each Newton step doubles that
    for (int i = 0; i < 5; i++) {
      inverse *= 2 - value * inverse;
    }
    this.wordInverse = inverse;
    this.radixSquared = BigInteger.ONE.shiftLeft(128).mod(BigInteger.valueOf(value)).longValue();
  }

  public long value() {
    return value;
  }

  public int bits() {
    return Long.SIZE - Long.numberOfLeadingZeros(value);
  }

  /** The largest centred residue. */
  public long half() {
    return value >> 1;
  }

  double reciprocal() {
    return reciprocal;
  }

  public long reduce(long x) {
    return x >= -half() && x <= half() ? x : center(x % value);
  }

  public long reduce(BigInteger x) {
    return x.bitLength() < Long.SIZE
        ? reduce(x.longValue())
        : center(x.mod(BigInteger.valueOf(value)).longValue());
  }

  /** The centred residue of x, for |x| < 3p/2, without a branch. */
  long center(long x) {
    return x - ((half() - x) >> 63 & value) + ((half() + x) >> 63 & value);
  }

  /** The residue in [0, p) of a centred x. */
  public long unsigned(long x) {
    return x + (x >> 63 & value);
  }

  /** a·b, for |a| ≤ 2^62 and |b| ≤ 2^62. */
  public long multiply(long a, long b) {
    return center(montgomery(a, toMontgomery(b)));
  }

  /** x·2^64. */
  long toMontgomery(long x) {
    return center(montgomery(x, radixSquared));
  }

  /** a·b/2^64, of magnitude at most p/2 + |a·b|/2^64. */
  long montgomery(long a, long b) {
    return Math.multiplyHigh(a, b) - Math.multiplyHigh(a * (b * wordInverse), value);
  }

  public long power(long base, long exponent) {
    long result = 1;
    long square = reduce(base);
    for (long rest = exponent; rest > 0; rest >>= 1) {
      if ((rest & 1) != 0) {
        result = multiply(result, square);
      }
      square = multiply(square, square);
    }
    return result;
  }

  /** 1/x, for a prime modulus. */
  public long inverse(long x) {
    if (reduce(x) == 0) {
      throw new ArithmeticException(x + " has no inverse modulo " + value);
    }
    return power(x, value - 2);
  }
}
