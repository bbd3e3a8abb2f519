package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.ScalarKernels.reduce;

/** The scalar twin of the matrix product: one lane of five rows at a time, on the same schedule. */
final class ScalarTiles {
  private static final double UNIT = 1 << Tiles.SPLIT_BITS;

  private ScalarTiles() {}

  static void product(
      Modulus m,
      double[] panel,
      int parts,
      Panel.Product product,
      Tiles.Schedule schedule,
      double[] biases) {
    for (int lane = 0; lane < parts * Panel.STRIP; lane++) {
      for (int tile = 0; tile < schedule.cuts().length; tile++) {
        double[] weights = schedule.weights()[tile];
        int[] cuts = schedule.cuts()[tile];
        if (schedule.split()) {
          split(m, panel, lane, product.inputs(), weights, cuts);
        } else {
          whole(m, panel, lane, product.inputs(), weights, cuts);
        }
        for (int r = 0; r < Tiles.ROWS; r++) {
          int row = tile * Tiles.ROWS + r;
          double bias = lane < Panel.STRIP ? biases[product.firstBias() + row] : 0;
          double sum = panel[Panel.SUMS + r] + panel[product.addends()[row] + lane] + bias;
          panel[product.outputs()[row] + lane] = (double) reduce(m, (long) sum);
        }
      }
    }
  }

  private static void whole(
      Modulus m, double[] panel, int lane, int[] inputs, double[] w, int[] cuts) {
    double s0 = 0;
    double s1 = 0;
    double s2 = 0;
    double s3 = 0;
    double s4 = 0;
    int k = 0;
    for (int cut : cuts) {
      if (k > 0) {
        s0 = (double) reduce(m, (long) s0);
        s1 = (double) reduce(m, (long) s1);
        s2 = (double) reduce(m, (long) s2);
        s3 = (double) reduce(m, (long) s3);
        s4 = (double) reduce(m, (long) s4);
      }
      for (; k < cut; k++) {
        double x = panel[inputs[k] + lane];
        s0 += x * w[Tiles.ROWS * k];
        s1 += x * w[Tiles.ROWS * k + 1];
        s2 += x * w[Tiles.ROWS * k + 2];
        s3 += x * w[Tiles.ROWS * k + 3];
        s4 += x * w[Tiles.ROWS * k + 4];
      }
    }
    panel[Panel.SUMS] = s0;
    panel[Panel.SUMS + 1] = s1;
    panel[Panel.SUMS + 2] = s2;
    panel[Panel.SUMS + 3] = s3;
    panel[Panel.SUMS + 4] = s4;
  }

  private static void split(
      Modulus m, double[] panel, int lane, int[] inputs, double[] w, int[] cuts) {
    for (int r = 0; r < Tiles.ROWS; r++) {
      long sum = 0;
      int k = 0;
      for (int cut : cuts) {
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
      panel[Panel.SUMS + r] = (double) sum;
    }
  }
}
