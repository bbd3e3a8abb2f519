package io.ffconv.he.internal.ring;

/**
 * Where a transformed row keeps the value at each root ψ^e. It is the bit-reversed order, except
 * that each block of 16 has its even indices first. Stored data depends on it, so it is the same at
 * every vector width.
 */
public final class NttOrder {
  static final int BLOCK = 16;

  /** Its powers and their negatives are all the odd residues modulo 2N. */
  private static final int GENERATOR = 5;

  private NttOrder() {}

  /** The position of index i of the bit-reversed order. */
  static int position(int i) {
    return (i & -BLOCK) | (i & 1) << 3 | (i & (BLOCK - 1)) >> 1;
  }

  /** The position of the value at ψ^exponent, for an odd exponent taken modulo 2N. */
  static int positionOfRoot(int degree, int exponent) {
    return position(reverse((exponent & (2 * degree - 1)) >> 1, degree));
  }

  static int reverse(int i, int degree) {
    return Integer.reverse(i) >>> (Integer.numberOfLeadingZeros(degree) + 1);
  }

  /** The position of each slot: column c is at ψ^(5^c) in row 0, and at its inverse in row 1. */
  static int[] slotPositions(int degree) {
    int[] positions = new int[degree];
    int exponent = 1;
    for (int column = 0; column < degree / 2; column++) {
      positions[column] = positionOfRoot(degree, exponent);
      positions[degree / 2 + column] = positionOfRoot(degree, -exponent);
      exponent *= GENERATOR;
    }
    return positions;
  }

  /** The table for {@link Rows#permute} that turns the slots left, and may swap their rows. */
  public static int[] automorphism(int degree, int steps, boolean swapRows) {
    int[] positions = slotPositions(degree);
    int half = degree / 2;
    int[] sources = new int[degree];
    for (int slot = 0; slot < degree; slot++) {
      int row = (swapRows ? ~slot : slot) & half;
      sources[positions[slot]] = Rows.FIRST + positions[row | ((slot + steps) & (half - 1))];
    }
    return sources;
  }
}
