package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.Rows.FIRST;

/** A plaintext space whose prime has 50 to 60 bits, in 64-bit integers. */
final class WidePlainRing extends PlainRing {
  private final LongNtt ntt;
  private final int[] indices;

  WidePlainRing(Modulus modulus, int degree) {
    super(modulus);
    this.ntt = new LongNtt(modulus, degree);
    int[] indexAtPosition = new int[degree];
    for (int i = 0; i < degree; i++) {
      indexAtPosition[NttOrder.position(i)] = i;
    }
    this.indices = NttOrder.slotPositions(degree);
    for (int slot = 0; slot < degree; slot++) {
      indices[slot] = indexAtPosition[indices[slot]];
    }
  }

  @Override
  public int digits() {
    return 2;
  }

  @Override
  void interpolate(long[] slots, long scale, double[][] digits) {
    long[] a = new long[indices.length];
    for (int slot = 0; slot < slots.length; slot++) {
      a[indices[slot]] = modulus().reduce(slots[slot]);
    }
    ntt.inverse(a, scale);
    for (int i = 0; i < a.length; i++) {
      digits[0][FIRST + i] = (double) (a[i] & ((1L << DIGIT_BITS) - 1));
      digits[1][FIRST + i] = (double) (a[i] >> DIGIT_BITS);
    }
  }

  @Override
  public long[] decode(double[][] terms, long[] weights) {
    Modulus t = modulus();
    long[] a = new long[indices.length];
    for (int k = 0; k < weights.length; k++) {
      long weight = t.toMontgomery(weights[k]);
      for (int i = 0; i < a.length; i++) {
        a[i] = t.center(a[i] + t.montgomery((long) terms[k][FIRST + i], weight));
      }
    }
    ntt.forward(a);
    long[] slots = new long[a.length];
    for (int slot = 0; slot < slots.length; slot++) {
      slots[slot] = t.unsigned(a[indices[slot]]);
    }
    return slots;
  }
}
