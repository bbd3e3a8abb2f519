package io.ffconv.benchmarks;

import java.util.function.DoubleUnaryOperator;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** The loop of {@link PeakBenchmark}. Ten different sums keep two FMA units busy. */
final class VectorPeak implements DoubleUnaryOperator {
  private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;

  @Override
  public double applyAsDouble(double seed) {
    var x = DoubleVector.broadcast(SPECIES, seed);
    DoubleVector a = x.add(x), b = x.add(a), c = x.add(b), d = x.add(c), e = x.add(d);
    DoubleVector f = x.add(e), g = x.add(f), h = x.add(g), i = x.add(h), j = x.add(i);
    for (int done = 0; done < PeakBenchmark.MULTIPLY_ADDS; done += 10 * SPECIES.length()) {
      a = x.fma(x, a);
      b = x.fma(x, b);
      c = x.fma(x, c);
      d = x.fma(x, d);
      e = x.fma(x, e);
      f = x.fma(x, f);
      g = x.fma(x, g);
      h = x.fma(x, h);
      i = x.fma(x, i);
      j = x.fma(x, j);
    }
    var sum = x.add(a).add(b).add(c).add(d).add(e).add(f).add(g).add(h).add(i).add(j);
    return sum.reduceLanes(VectorOperators.ADD);
  }
}
