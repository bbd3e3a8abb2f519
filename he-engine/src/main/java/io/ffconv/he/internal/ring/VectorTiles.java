package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.VectorKernels.EXACT;
import static io.ffconv.he.internal.ring.VectorKernels.LANES;
import static io.ffconv.he.internal.ring.VectorKernels.ROUNDER;
import static io.ffconv.he.internal.ring.VectorKernels.SPECIES;

import jdk.incubator.vector.DoubleVector;

/**
 * The matrix product on a panel. Five rows of two vectors make ten sums, enough to hide the latency
 * of two FMA units and few enough for sixteen registers. See {@link VectorKernels} for the idioms.
 */
final class VectorTiles {
  private static final int PAIR = 2 * LANES;

  private VectorTiles() {}

  static void product(
      Modulus m,
      double[] panel,
      int parts,
      Panel.Product product,
      Tiles.Schedule schedule,
      double[] biases) {
    int[] inputs = product.inputs();
    for (int lane = 0; lane < parts * Panel.STRIP; lane += PAIR) {
      for (int tile = 0; tile < schedule.cuts().length; tile++) {
        double[] weights = schedule.weights()[tile];
        int[] cuts = schedule.cuts()[tile];
        if (schedule.split()) {
          split(m, panel, lane, inputs, weights, cuts, Panel.SUMS);
          split(m, panel, lane + LANES, inputs, weights, cuts, Panel.SUMS + LANES);
        } else {
          whole(m, panel, lane, inputs, weights, cuts);
        }
        store(m, panel, lane, product, tile * Tiles.ROWS, biases);
      }
    }
  }

  /** Leaves the unreduced sums of two vectors of lanes at {@link Panel#SUMS}. */
  private static void whole(
      Modulus m, double[] panel, int lane, int[] inputs, double[] w, int[] cuts) {
    var a0 = DoubleVector.zero(SPECIES);
    DoubleVector a1 = a0, a2 = a0, a3 = a0, a4 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0, b4 = a0;
    int k = 0;
    for (int run = 0; ; run++) {
      for (int cut = cuts[run]; k < cut; k++) {
        int at = inputs[k] + lane;
        var x = DoubleVector.fromArray(SPECIES, panel, at);
        var y = DoubleVector.fromArray(SPECIES, panel, at + LANES);
        var weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k]);
        a0 = x.fma(weight, a0);
        b0 = y.fma(weight, b0);
        weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k + 1]);
        a1 = x.fma(weight, a1);
        b1 = y.fma(weight, b1);
        weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k + 2]);
        a2 = x.fma(weight, a2);
        b2 = y.fma(weight, b2);
        weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k + 3]);
        a3 = x.fma(weight, a3);
        b3 = y.fma(weight, b3);
        weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k + 4]);
        a4 = x.fma(weight, a4);
        b4 = y.fma(weight, b4);
      }
      if (run == cuts.length - 1) {
        break;
      }
      var negP = DoubleVector.broadcast(SPECIES, (double) -m.value());
      var inv = DoubleVector.broadcast(SPECIES, m.reciprocal());
      var r = DoubleVector.broadcast(SPECIES, ROUNDER);
      a0 = a0.fma(inv, r).sub(r).fma(negP, a0);
      b0 = b0.fma(inv, r).sub(r).fma(negP, b0);
      a1 = a1.fma(inv, r).sub(r).fma(negP, a1);
      b1 = b1.fma(inv, r).sub(r).fma(negP, b1);
      a2 = a2.fma(inv, r).sub(r).fma(negP, a2);
      b2 = b2.fma(inv, r).sub(r).fma(negP, b2);
      a3 = a3.fma(inv, r).sub(r).fma(negP, a3);
      b3 = b3.fma(inv, r).sub(r).fma(negP, b3);
      a4 = a4.fma(inv, r).sub(r).fma(negP, a4);
      b4 = b4.fma(inv, r).sub(r).fma(negP, b4);
    }
    EXACT.cast(a0).intoArray(panel, Panel.SUMS);
    EXACT.cast(b0).intoArray(panel, Panel.SUMS + LANES);
    EXACT.cast(a1).intoArray(panel, Panel.SUMS + PAIR);
    EXACT.cast(b1).intoArray(panel, Panel.SUMS + PAIR + LANES);
    EXACT.cast(a2).intoArray(panel, Panel.SUMS + 2 * PAIR);
    EXACT.cast(b2).intoArray(panel, Panel.SUMS + 2 * PAIR + LANES);
    EXACT.cast(a3).intoArray(panel, Panel.SUMS + 3 * PAIR);
    EXACT.cast(b3).intoArray(panel, Panel.SUMS + 3 * PAIR + LANES);
    EXACT.cast(a4).intoArray(panel, Panel.SUMS + 4 * PAIR);
    EXACT.cast(b4).intoArray(panel, Panel.SUMS + 4 * PAIR + LANES);
  }

  /** The same for one vector of lanes, whose high and low halves are summed apart. */
  private static void split(
      Modulus m, double[] panel, int lane, int[] inputs, double[] w, int[] cuts, int sums) {
    var splitter = DoubleVector.broadcast(SPECIES, Tiles.SPLITTER);
    var zero = DoubleVector.zero(SPECIES);
    DoubleVector l0 = zero, l1 = zero, l2 = zero, l3 = zero, l4 = zero;
    int k = 0;
    for (int run = 0; ; run++) {
      DoubleVector h0 = zero, h1 = zero, h2 = zero, h3 = zero, h4 = zero;
      for (int cut = cuts[run]; k < cut; k++) {
        var x = DoubleVector.fromArray(SPECIES, panel, inputs[k] + lane);
        var high = x.add(splitter).sub(splitter);
        var low = x.sub(high);
        var weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k]);
        h0 = high.fma(weight, h0);
        l0 = low.fma(weight, l0);
        weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k + 1]);
        h1 = high.fma(weight, h1);
        l1 = low.fma(weight, l1);
        weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k + 2]);
        h2 = high.fma(weight, h2);
        l2 = low.fma(weight, l2);
        weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k + 3]);
        h3 = high.fma(weight, h3);
        l3 = low.fma(weight, l3);
        weight = DoubleVector.broadcast(SPECIES, w[Tiles.ROWS * k + 4]);
        h4 = high.fma(weight, h4);
        l4 = low.fma(weight, l4);
      }
      // One multiple of p, chosen for high + low, comes off the high sum: that is exact and small.
      var negP = DoubleVector.broadcast(SPECIES, (double) -m.value());
      var inv = DoubleVector.broadcast(SPECIES, m.reciprocal());
      var r = DoubleVector.broadcast(SPECIES, ROUNDER);
      l0 = l0.add(h0.add(l0).fma(inv, r).sub(r).fma(negP, h0));
      l1 = l1.add(h1.add(l1).fma(inv, r).sub(r).fma(negP, h1));
      l2 = l2.add(h2.add(l2).fma(inv, r).sub(r).fma(negP, h2));
      l3 = l3.add(h3.add(l3).fma(inv, r).sub(r).fma(negP, h3));
      l4 = l4.add(h4.add(l4).fma(inv, r).sub(r).fma(negP, h4));
      if (run == cuts.length - 1) {
        break;
      }
    }
    EXACT.cast(l0).intoArray(panel, sums);
    EXACT.cast(l1).intoArray(panel, sums + PAIR);
    EXACT.cast(l2).intoArray(panel, sums + 2 * PAIR);
    EXACT.cast(l3).intoArray(panel, sums + 3 * PAIR);
    EXACT.cast(l4).intoArray(panel, sums + 4 * PAIR);
  }

  private static void store(
      Modulus m, double[] panel, int lane, Panel.Product product, int firstRow, double[] biases) {
    var negP = DoubleVector.broadcast(SPECIES, (double) -m.value());
    var inv = DoubleVector.broadcast(SPECIES, m.reciprocal());
    var r = DoubleVector.broadcast(SPECIES, ROUNDER);
    int[] addends = product.addends();
    int[] outputs = product.outputs();
    for (int i = 0; i < Tiles.ROWS; i++) {
      int row = firstRow + i;
      var bias =
          DoubleVector.broadcast(
              SPECIES, lane < Panel.STRIP ? biases[product.firstBias() + row] : 0);
      int addend = addends[row] + lane;
      int sum = Panel.SUMS + i * PAIR;
      var x = DoubleVector.fromArray(SPECIES, panel, addend).add(bias);
      var y = DoubleVector.fromArray(SPECIES, panel, addend + LANES).add(bias);
      x = x.add(DoubleVector.fromArray(SPECIES, panel, sum));
      y = y.add(DoubleVector.fromArray(SPECIES, panel, sum + LANES));
      EXACT.cast(x.fma(inv, r).sub(r).fma(negP, x)).intoArray(panel, outputs[row] + lane);
      EXACT.cast(y.fma(inv, r).sub(r).fma(negP, y)).intoArray(panel, outputs[row] + lane + LANES);
    }
  }
}
