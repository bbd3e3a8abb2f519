package io.ffconv.he.internal.ring;

/**
 * The transform in 64-bit integers, for primes of up to 60 bits: in place, with the values in plain
 * bit-reversed order.
 */
final class LongNtt {
  private final Modulus modulus;
  private final int degree;
  private final Roots roots;

  LongNtt(Modulus modulus, int degree) {
    this.modulus = modulus;
    this.degree = degree;
    this.roots = Roots.of(modulus, degree);
    for (int i = 0; i < degree; i++) {
      roots.forward()[i] = modulus.toMontgomery(roots.forward()[i]);
      roots.inverse()[i] = modulus.toMontgomery(roots.inverse()[i]);
    }
  }

  /** Takes |a| ≤ p, keeps |a| ≤ 2p between stages, and leaves centred values. */
  void forward(long[] a) {
    long p = modulus.value();
    for (int groups = 1, gap = degree / 2; gap > 0; groups *= 2, gap /= 2) {
      for (int group = 0; group < groups; group++) {
        long w = roots.forward()[groups + group];
        for (int i = 2 * gap * group, end = i + gap; i < end; i++) {
          long x = fold(a[i], p);
          long y = modulus.montgomery(a[i + gap], w);
          a[i] = x + y;
          a[i + gap] = x - y;
        }
      }
    }
    for (int i = 0; i < degree; i++) {
      a[i] = modulus.center(fold(a[i], p));
    }
  }

  /** Takes and keeps |a| ≤ p, and leaves the centred coefficients times {@code scale}. */
  void inverse(long[] a, long scale) {
    long p = modulus.value();
    for (int groups = degree / 2, gap = 1; groups > 0; groups /= 2, gap *= 2) {
      for (int group = 0; group < groups; group++) {
        long w = roots.inverse()[groups + group];
        for (int i = 2 * gap * group, end = i + gap; i < end; i++) {
          long x = a[i];
          long y = a[i + gap];
          a[i] = fold(x + y, p);
          a[i + gap] = modulus.montgomery(x - y, w);
        }
      }
    }
    long factor = modulus.toMontgomery(modulus.multiply(scale, -(p / degree))); // 1/N = −(p − 1)/N
    for (int i = 0; i < degree; i++) {
      a[i] = modulus.center(modulus.montgomery(a[i], factor));
    }
  }

  /** Maps [−2p, 2p] into [−p, p]. */
  private static long fold(long x, long p) {
    return x - p + (x >> 63 & 2 * p);
  }
}
