package io.ffconv.he.internal.ring;

/** Where a matrix product has got to: the five rows and the lanes that a kernel is to compute. */
final class TileCursor {
  private static final int[] NONE = {};

  final double[] panel;

  /** −p, 1/p and the rounding constant. */
  final double[] constants = {0, 0, Rows.ROUNDER};

  int[] inputs = NONE;
  int[] addends = NONE;
  int[] outputs = NONE;
  double[][] weights = {};
  int[][] cuts = {};
  int tile;
  int lane;

  /**
   * The five rows' biases start at {@code firstBias}. They are zeros in all parts but the first.
   */
  double[] biases = {};

  int firstBias;

  TileCursor(double[] panel) {
    this.panel = panel;
  }
}
