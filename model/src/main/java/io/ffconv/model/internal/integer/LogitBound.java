package io.ffconv.model.internal.integer;

import io.ffconv.model.internal.net.Fusion;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Linear;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Interval arithmetic on every element, in exact integers. An interval [low, high] is held as its
 * sum, low + high, and its width, high - low: x -> Wx + b maps them to W sum + 2b and |W| width.
 */
final class LogitBound {
  private BigInteger[] sum;
  private BigInteger[] width;

  private LogitBound(IntegerNetwork network) {
    sum = new BigInteger[network.input().size()];
    Arrays.fill(sum, BigInteger.valueOf((1L << network.pixelBits()) - 1));
    width = sum.clone();
  }

  static BigInteger of(IntegerNetwork network) {
    LogitBound intervals = new LogitBound(network);
    List<IntegerLinear> run = new ArrayList<>();
    for (IntegerLayer layer : network.layers()) {
      if (layer instanceof IntegerLinear linear) {
        run.add(linear);
      } else {
        intervals.pass(run);
        intervals.square();
        run.clear();
      }
    }
    intervals.pass(run);
    BigInteger bound = BigInteger.ZERO;
    for (int i = 0; i < intervals.sum.length; i++) {
      bound = bound.max(intervals.largestMagnitude(i));
    }
    return bound;
  }

  /** Adjacent layers widen by |W2 W1|, which cancellation makes smaller than |W2| |W1|. */
  private void pass(List<IntegerLinear> run) {
    for (IntegerLinear layer : run) {
      BigInteger[] product = new WideConvolution(layer.geometry(), layer.weights()).apply(sum);
      Arrays.setAll(product, i -> product[i].add(layer.bias()[i].shiftLeft(1)));
      sum = product;
    }
    IntegerLinear composed = run.get(0);
    for (IntegerLinear next : run.subList(1, run.size())) {
      Optional<IntegerLinear> both = compose(composed, next);
      if (both.isEmpty()) {
        widen(composed);
      }
      composed = both.orElse(next);
    }
    widen(composed);
  }

  private void widen(IntegerLinear layer) {
    // Negative magnitudes, since -2^31 has no positive twin.
    int[] negated = Arrays.stream(layer.weights()).map(w -> w > 0 ? -w : w).toArray();
    BigInteger[] product = new WideConvolution(layer.geometry(), negated).apply(width);
    width = Arrays.stream(product).map(BigInteger::negate).toArray(BigInteger[]::new);
  }

  private void square() {
    for (int i = 0; i < sum.length; i++) {
      BigInteger high = largestMagnitude(i);
      BigInteger low = high.subtract(width[i]).max(BigInteger.ZERO);
      sum[i] = high.pow(2).add(low.pow(2));
      width[i] = high.pow(2).subtract(low.pow(2));
    }
  }

  /** The halving is exact: a sum and a width are both even or both odd. */
  private BigInteger largestMagnitude(int i) {
    return sum[i].abs().add(width[i]).shiftRight(1);
  }

  /** The product of two layers' weights, where doubles compute it exactly and ints hold it. */
  private static Optional<IntegerLinear> compose(IntegerLinear first, IntegerLinear second) {
    if (largest(first) * largest(second) * second.geometry().filterSize() >= 0x1p52) {
      return Optional.empty();
    }
    return Fusion.fuse(unbiased(first), unbiased(second))
        .filter(
            fused -> Arrays.stream(fused.weights()).allMatch(w -> Math.abs(w) <= Integer.MAX_VALUE))
        .map(
            fused -> {
              int[] weights = Arrays.stream(fused.weights()).mapToInt(w -> (int) w).toArray();
              return new IntegerLinear(fused.name(), fused.geometry(), weights, second.bias());
            });
  }

  private static double largest(IntegerLinear layer) {
    return Arrays.stream(layer.weights()).asDoubleStream().map(Math::abs).max().orElseThrow();
  }

  private static Linear unbiased(IntegerLinear layer) {
    Geometry geometry = layer.geometry();
    double[] weights = Arrays.stream(layer.weights()).asDoubleStream().toArray();
    return new Linear(layer.name(), geometry, weights, new double[geometry.output().size()]);
  }
}
