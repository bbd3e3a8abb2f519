package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.NttOrder.BLOCK;
import static io.ffconv.he.internal.ring.Rows.FIRST;
import static io.ffconv.he.internal.ring.VectorKernels.LANES;
import static io.ffconv.he.internal.ring.VectorKernels.ROUNDER;
import static io.ffconv.he.internal.ring.VectorKernels.SPECIES;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;

/**
 * The passes of {@link VectorNtt} over the residues from {@code start} to {@code end}. Forward
 * butterflies are (x + wy, x − wy), and inverse ones (x + y, w(x − y)).
 *
 * <p>Stages whose pairs are closer than 8 would fall within a vector. So before each of them, in
 * every block of 16, one bit of the index is exchanged with bit 3, and the pairs are then 8 apart.
 * Two loads and a blend do that without a shuffle. The bits are never put back: see {@link
 * NttOrder}.
 */
final class VectorButterflies {
  private static final int HALF = BLOCK / 2;

  /** Entry 8·bit + lane is non-zero if the lane has that bit. */
  private static final double[] LANE_BITS = new double[HALF * (HALF + 1)];

  static {
    for (int i = 0; i < LANE_BITS.length; i++) {
      LANE_BITS[i] = (i / HALF) & i;
    }
  }

  private final double negPrime;
  private final double reciprocal;

  VectorButterflies(Modulus modulus) {
    this.negPrime = (double) -modulus.value();
    this.reciprocal = modulus.reciprocal();
  }

  void reduce(double[] a, int start, int end) {
    var negP = DoubleVector.broadcast(SPECIES, negPrime);
    var inv = DoubleVector.broadcast(SPECIES, reciprocal);
    var r = DoubleVector.broadcast(SPECIES, ROUNDER);
    for (int i = FIRST + start; i < FIRST + end; i += LANES) {
      var x = DoubleVector.fromArray(SPECIES, a, i);
      x.fma(inv, r).sub(r).fma(negP, x).intoArray(a, i);
    }
  }

  /** The first stage of a whole row. */
  void forward2(double[] in, double[] out, int gap, double root) {
    var negP = DoubleVector.broadcast(SPECIES, negPrime);
    var inv = DoubleVector.broadcast(SPECIES, reciprocal);
    var r = DoubleVector.broadcast(SPECIES, ROUNDER);
    var w = DoubleVector.broadcast(SPECIES, root);
    var negW = DoubleVector.broadcast(SPECIES, -root);
    for (int i = FIRST; i < FIRST + gap; i += LANES) {
      var x = DoubleVector.fromArray(SPECIES, in, i);
      var y = DoubleVector.fromArray(SPECIES, in, i + gap);
      var h = y.mul(negW);
      y = y.fma(w, h).sub(h.fma(inv, r).sub(r).fma(negP, h));
      x.add(y).intoArray(out, i);
      x.sub(y).intoArray(out, i + gap);
    }
  }

  /** The last stage of a whole row. */
  void inverse2(double[] a, int gap, double root) {
    var negP = DoubleVector.broadcast(SPECIES, negPrime);
    var inv = DoubleVector.broadcast(SPECIES, reciprocal);
    var r = DoubleVector.broadcast(SPECIES, ROUNDER);
    var w = DoubleVector.broadcast(SPECIES, root);
    var negW = DoubleVector.broadcast(SPECIES, -root);
    for (int i = FIRST; i < FIRST + gap; i += LANES) {
      var x = DoubleVector.fromArray(SPECIES, a, i);
      var y = DoubleVector.fromArray(SPECIES, a, i + gap);
      x.add(y).intoArray(a, i);
      var d = x.sub(y);
      var h = d.mul(negW);
      d.fma(w, h).sub(h.fma(inv, r).sub(r).fma(negP, h)).intoArray(a, i + gap);
    }
  }

  /** Two stages of each group of {@code size}; the first group's first twiddle is {@code root}. */
  void forward4(double[] in, double[] out, int start, int end, int size, double[] roots, int root) {
    var negP = DoubleVector.broadcast(SPECIES, negPrime);
    var inv = DoubleVector.broadcast(SPECIES, reciprocal);
    var r = DoubleVector.broadcast(SPECIES, ROUNDER);
    int gap = size / 4;
    for (int group = FIRST + start, k = root; group < FIRST + end; group += size, k++) {
      var w = DoubleVector.broadcast(SPECIES, roots[k]);
      var u = DoubleVector.broadcast(SPECIES, roots[2 * k]);
      var v = DoubleVector.broadcast(SPECIES, roots[2 * k + 1]);
      var negW = w.neg();
      var negU = u.neg();
      var negV = v.neg();
      for (int i = group; i < group + gap; i += LANES) {
        var x0 = DoubleVector.fromArray(SPECIES, in, i);
        var x1 = DoubleVector.fromArray(SPECIES, in, i + gap);
        var x2 = DoubleVector.fromArray(SPECIES, in, i + 2 * gap);
        var x3 = DoubleVector.fromArray(SPECIES, in, i + 3 * gap);
        var h3 = x3.mul(negW);
        var h2 = x2.mul(negW);
        x3 = x3.fma(w, h3).sub(h3.fma(inv, r).sub(r).fma(negP, h3));
        x2 = x2.fma(w, h2).sub(h2.fma(inv, r).sub(r).fma(negP, h2));
        var y1 = x1.add(x3);
        var y3 = x1.sub(x3);
        var y0 = x0.add(x2);
        var y2 = x0.sub(x2);
        var h1 = y1.mul(negU);
        h3 = y3.mul(negV);
        y1 = y1.fma(u, h1).sub(h1.fma(inv, r).sub(r).fma(negP, h1));
        y3 = y3.fma(v, h3).sub(h3.fma(inv, r).sub(r).fma(negP, h3));
        y0.add(y1).intoArray(out, i);
        y0.sub(y1).intoArray(out, i + gap);
        y2.add(y3).intoArray(out, i + 2 * gap);
        y2.sub(y3).intoArray(out, i + 3 * gap);
      }
    }
  }

  /** Undoes {@link #forward4}, but for a factor of 4. */
  void inverse4(double[] a, int start, int end, int size, double[] roots, int root) {
    var negP = DoubleVector.broadcast(SPECIES, negPrime);
    var inv = DoubleVector.broadcast(SPECIES, reciprocal);
    var r = DoubleVector.broadcast(SPECIES, ROUNDER);
    int gap = size / 4;
    for (int group = FIRST + start, k = root; group < FIRST + end; group += size, k++) {
      var w = DoubleVector.broadcast(SPECIES, roots[k]);
      var u = DoubleVector.broadcast(SPECIES, roots[2 * k]);
      var v = DoubleVector.broadcast(SPECIES, roots[2 * k + 1]);
      var negW = w.neg();
      var negU = u.neg();
      var negV = v.neg();
      for (int i = group; i < group + gap; i += LANES) {
        var x0 = DoubleVector.fromArray(SPECIES, a, i);
        var x1 = DoubleVector.fromArray(SPECIES, a, i + gap);
        var x2 = DoubleVector.fromArray(SPECIES, a, i + 2 * gap);
        var x3 = DoubleVector.fromArray(SPECIES, a, i + 3 * gap);
        var y1 = x0.sub(x1);
        var y3 = x2.sub(x3);
        var y0 = x0.add(x1);
        var y2 = x2.add(x3);
        var h1 = y1.mul(negU);
        var h3 = y3.mul(negV);
        y1 = y1.fma(u, h1).sub(h1.fma(inv, r).sub(r).fma(negP, h1));
        y3 = y3.fma(v, h3).sub(h3.fma(inv, r).sub(r).fma(negP, h3));
        x0 = y0.add(y2);
        x2 = y0.sub(y2);
        x3 = y1.sub(y3);
        var h2 = x2.mul(negW);
        h3 = x3.mul(negW);
        x0.fma(inv, r).sub(r).fma(negP, x0).intoArray(a, i);
        y1.add(y3).intoArray(a, i + gap);
        x2.fma(w, h2).sub(h2.fma(inv, r).sub(r).fma(negP, h2)).intoArray(a, i + 2 * gap);
        x3.fma(w, h3).sub(h3.fma(inv, r).sub(r).fma(negP, h3)).intoArray(a, i + 3 * gap);
      }
    }
  }

  /** Exchanges an index bit with bit 3, then does one stage. The last one centres its results. */
  void forwardLanes(double[] a, int start, int end, int bit, double[] roots, boolean last) {
    int shift = exchangeVectors(a, start, end, bit);
    var negP = DoubleVector.broadcast(SPECIES, negPrime);
    var inv = DoubleVector.broadcast(SPECIES, reciprocal);
    var r = DoubleVector.broadcast(SPECIES, ROUNDER);
    var moved =
        DoubleVector.fromArray(SPECIES, LANE_BITS, HALF * shift).compare(VectorOperators.NE, 0);
    for (int lane = FIRST; lane < FIRST + HALF; lane += LANES) {
      for (int pair = start / 2; pair < end / 2; pair += HALF) {
        int i = 2 * pair + lane;
        var x =
            DoubleVector.fromArray(SPECIES, a, i)
                .blend(DoubleVector.fromArray(SPECIES, a, i + HALF - shift), moved);
        var y =
            DoubleVector.fromArray(SPECIES, a, i + shift)
                .blend(DoubleVector.fromArray(SPECIES, a, i + HALF), moved);
        var w = DoubleVector.fromArray(SPECIES, roots, pair + lane);
        var h = y.mul(w.neg());
        y = y.fma(w, h).sub(h.fma(inv, r).sub(r).fma(negP, h));
        var sum = x.add(y);
        var difference = x.sub(y);
        if (last) {
          sum = sum.fma(inv, r).sub(r).fma(negP, sum);
          difference = difference.fma(inv, r).sub(r).fma(negP, difference);
        }
        sum.intoArray(a, i);
        difference.intoArray(a, i + HALF);
      }
    }
  }

  /** The inverse counterpart of {@link #forwardLanes}. A bit of 8 exchanges nothing. */
  void inverseLanes(
      double[] in, double[] out, int start, int end, int bit, double[] roots, boolean reduce) {
    int shift = exchangeVectors(in, start, end, bit);
    var negP = DoubleVector.broadcast(SPECIES, negPrime);
    var inv = DoubleVector.broadcast(SPECIES, reciprocal);
    var r = DoubleVector.broadcast(SPECIES, ROUNDER);
    var moved =
        DoubleVector.fromArray(SPECIES, LANE_BITS, HALF * shift).compare(VectorOperators.NE, 0);
    for (int lane = FIRST; lane < FIRST + HALF; lane += LANES) {
      for (int pair = start / 2; pair < end / 2; pair += HALF) {
        int i = 2 * pair + lane;
        var x =
            DoubleVector.fromArray(SPECIES, in, i)
                .blend(DoubleVector.fromArray(SPECIES, in, i + HALF - shift), moved);
        var y =
            DoubleVector.fromArray(SPECIES, in, i + shift)
                .blend(DoubleVector.fromArray(SPECIES, in, i + HALF), moved);
        var w = DoubleVector.fromArray(SPECIES, roots, pair + lane);
        var sum = x.add(y);
        var d = x.sub(y);
        var h = d.mul(w.neg());
        if (reduce) {
          sum = sum.fma(inv, r).sub(r).fma(negP, sum);
        }
        sum.intoArray(out, i);
        d.fma(w, h).sub(h.fma(inv, r).sub(r).fma(negP, h)).intoArray(out, i + HALF);
      }
    }
  }

  /**
   * On short vectors, exchanging a high bit moves whole vectors. Does that if so, and returns the
   * bit that is left for the blends to exchange.
   */
  private static int exchangeVectors(double[] a, int start, int end, int bit) {
    if (bit < LANES || bit == HALF) {
      return bit;
    }
    for (int lane = 0; lane < HALF; lane += LANES) {
      if ((lane & bit) != 0) {
        for (int i = FIRST + start + lane; i < FIRST + end; i += BLOCK) {
          var x = DoubleVector.fromArray(SPECIES, a, i);
          DoubleVector.fromArray(SPECIES, a, i + HALF - bit).intoArray(a, i);
          x.intoArray(a, i + HALF - bit);
        }
      }
    }
    return HALF;
  }
}
