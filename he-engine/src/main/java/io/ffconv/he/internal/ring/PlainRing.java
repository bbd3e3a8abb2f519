package io.ffconv.he.internal.ring;

/**
 * The plaintext space Z_t[X]/(X^N + 1) and its N slots. Thread-safe.
 *
 * <p>A plaintext polynomial is held as digits: its centred coefficients in one row if they fit, and
 * otherwise in two, as low + 2^30·high.
 */
public abstract sealed class PlainRing permits NarrowPlainRing, WidePlainRing {
  static final int DIGIT_BITS = 30;

  private final Modulus modulus;

  PlainRing(Modulus modulus) {
    this.modulus = modulus;
  }

  public static PlainRing of(int degree, long prime, Kernels kernels) {
    Modulus modulus = new Modulus(prime);
    return modulus.bits() <= Rows.MAX_PRIME_BITS
        ? new NarrowPlainRing(new PrimeRing(degree, prime, kernels))
        : new WidePlainRing(modulus, degree);
  }

  public final Modulus modulus() {
    return modulus;
  }

  /** The number of rows in a plaintext. */
  public abstract int digits();

  /** The polynomial whose slots are scale·slots. Slots past the end of the array are zero. */
  public final void encode(long[] slots, long scale, double[][] digits) {
    int degree = digits[0].length - Rows.FIRST;
    if (slots.length > degree) {
      throw new IllegalArgumentException(slots.length + " values for " + degree + " slots");
    }
    interpolate(slots, modulus.reduce(scale), digits);
  }

  abstract void interpolate(long[] slots, long scale, double[][] digits);

  /** The slots, in [0, t), of the polynomial Σ terms[k]·weights[k]. */
  public abstract long[] decode(double[][] terms, long[] weights);

  /** out = addend + scale times the plaintext, as coefficients modulo {@code target}. */
  public final void lift(
      double[][] digits, PrimeRing target, long scale, double[] addend, double[] out) {
    Modulus q = target.modulus();
    double[] weights = new double[digits()];
    for (int i = 0; i < weights.length; i++) {
      weights[i] = (double) q.multiply(q.reduce(scale), 1L << (i * DIGIT_BITS));
    }
    target.combine(digits, weights, addend, out);
  }

  /** The plaintext in NTT form modulo {@code target}. */
  public final void liftToNtt(double[][] digits, PrimeRing target, double[] out) {
    if (digits() == 1) {
      target.forward(digits[0], out);
    } else {
      lift(digits, target, 1, target.zero(), out);
      target.forward(out, out);
    }
  }

  /** The coefficient at a row index, divided by t: a number in (−1/2, 1/2). */
  public final double fraction(double[][] digits, int index) {
    double high = digits.length == 1 ? 0 : digits[1][index] * (1 << DIGIT_BITS);
    return (digits[0][index] + high) * modulus.reciprocal();
  }
}
