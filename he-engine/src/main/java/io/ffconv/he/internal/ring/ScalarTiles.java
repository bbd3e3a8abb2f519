package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.ScalarKernels.reduce;

/** The scalar twin of the matrix product: one lane of five rows at a time, on the same schedule. */
final class ScalarTiles {
  private static final double UNIT = 1 << Tiles.SPLIT_BITS;

  private ScalarTiles() {}

  static void whole(Modulus m, TileCursor at) {
    double[] panel = at.panel;
    int lane = at.lane;
    int row = at.tile * Tiles.ROWS;
    int[] inputs = at.inputs;
    double[] w = at.weights[at.tile];
    double s0 = panel[at.addends[row] + lane] + at.biases[at.firstBias];
    double s1 = panel[at.addends[row + 1] + lane] + at.biases[at.firstBias + 1];
    double s2 = panel[at.addends[row + 2] + lane] + at.biases[at.firstBias + 2];
    double s3 = panel[at.addends[row + 3] + lane] + at.biases[at.firstBias + 3];
    double s4 = panel[at.addends[row + 4] + lane] + at.biases[at.firstBias + 4];
    int k = 0;
    for (int cut : at.cuts[at.tile]) {
      for (; k < cut; k++) {
        double x = panel[inputs[k] + lane];
        s0 += x * w[Tiles.ROWS * k];
        s1 += x * w[Tiles.ROWS * k + 1];
        s2 += x * w[Tiles.ROWS * k + 2];
        s3 += x * w[Tiles.ROWS * k + 3];
        s4 += x * w[Tiles.ROWS * k + 4];
      }
      s0 = (double) reduce(m, (long) s0);
      s1 = (double) reduce(m, (long) s1);
      s2 = (double) reduce(m, (long) s2);
      s3 = (double) reduce(m, (long) s3);
      s4 = (double) reduce(m, (long) s4);
    }
    panel[at.outputs[row] + lane] = s0;
    panel[at.outputs[row + 1] + lane] = s1;
    panel[at.outputs[row + 2] + lane] = s2;
    panel[at.outputs[row + 3] + lane] = s3;
    panel[at.outputs[row + 4] + lane] = s4;
  }

  static void split(Modulus m, TileCursor at) {
    double[] panel = at.panel;
    int lane = at.lane;
    int[] inputs = at.inputs;
    double[] w = at.weights[at.tile];
    for (int r = 0, row = at.tile * Tiles.ROWS; r < Tiles.ROWS; r++, row++) {
      long sum = (long) (panel[at.addends[row] + lane] + at.biases[at.firstBias + r]);
      int k = 0;
      for (int cut : at.cuts[at.tile]) {
        double high = 0;
        double low = 0;
        for (; k < cut; k++) {
          double x = panel[inputs[k] + lane];
          double top = x + Tiles.SPLITTER - Tiles.SPLITTER;
          high += top * w[Tiles.ROWS * k + r];
          low += (x - top) * w[Tiles.ROWS * k + r];
        }
        sum = reduce(m, sum + (long) low + ScalarKernels.multiply(m, high / UNIT, UNIT));
      }
      panel[at.outputs[row] + lane] = (double) sum;
    }
  }
}
