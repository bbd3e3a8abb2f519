package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.Rows.FIRST;

import java.util.Arrays;

/** A plaintext space whose prime is small enough for the kernels. */
final class NarrowPlainRing extends PlainRing {
  private final PrimeRing ring;
  private final int[] positions;

  NarrowPlainRing(PrimeRing ring) {
    super(ring.modulus());
    this.ring = ring;
    this.positions = NttOrder.slotPositions(ring.degree());
  }

  @Override
  public int digits() {
    return 1;
  }

  @Override
  void interpolate(long[] slots, long scale, double[][] digits) {
    Modulus t = modulus();
    double[] row = digits[0];
    Arrays.fill(row, 0);
    for (int slot = 0; slot < slots.length; slot++) {
      row[FIRST + positions[slot]] = Rows.toDouble(t.reduce(slots[slot]));
    }
    ring.inverse(row, scale, row);
  }

  @Override
  public long[] decode(double[][] terms, long[] weights) {
    Modulus t = modulus();
    double[] row = Rows.allocate(ring.degree());
    ring.combine(terms, Rows.toDoubles(weights), row, row);
    ring.forward(row, row);
    long[] slots = new long[positions.length];
    for (int slot = 0; slot < slots.length; slot++) {
      slots[slot] = t.unsigned(Rows.toLong(row[FIRST + positions[slot]]));
    }
    return slots;
  }
}
