package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.ScalarKernels.reduce;

/** The scalar twin of the matrix product: one lane of five rows at a time, on the same schedule. */
final class ScalarTiles {
  private static final double UNIT = 1 << Tiles.SPLIT_BITS;

  private ScalarTiles() {}

  static void whole(
      Modulus m,
      double[] panel,
      int lane,
      Panel.Product product,
      Tiles.Schedule schedule,
      int tile,
      double[] biases,
      int first) {
    int row = tile * Tiles.ROWS;
    int[] inputs = product.inputs();
    int[] addends = product.addends();
    double[] w = schedule.weights()[tile];
    double s0 = panel[addends[row] + lane] + biases[first];
    double s1 = panel[addends[row + 1] + lane] + biases[first + 1];
    double s2 = panel[addends[row + 2] + lane] + biases[first + 2];
    double s3 = panel[addends[row + 3] + lane] + biases[first + 3];
    double s4 = panel[addends[row + 4] + lane] + biases[first + 4];
    int k = 0;
    for (int cut : schedule.cuts()[tile]) {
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
    int[] outputs = product.outputs();
    panel[outputs[row] + lane] = s0;
    panel[outputs[row + 1] + lane] = s1;
    panel[outputs[row + 2] + lane] = s2;
    panel[outputs[row + 3] + lane] = s3;
    panel[outputs[row + 4] + lane] = s4;
  }

  static void split(
      Modulus m,
      double[] panel,
      int lane,
      Panel.Product product,
      Tiles.Schedule schedule,
      int tile,
      double[] biases,
      int first) {
    int[] inputs = product.inputs();
    double[] w = schedule.weights()[tile];
    for (int r = 0, row = tile * Tiles.ROWS; r < Tiles.ROWS; r++, row++) {
      long sum = (long) (panel[product.addends()[row] + lane] + biases[first + r]);
      int k = 0;
      for (int cut : schedule.cuts()[tile]) {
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
      panel[product.outputs()[row] + lane] = (double) sum;
    }
  }
}
