package io.ffconv.trainer;

import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.graph.PowerSeries;
import java.util.List;

/**
 * An activation on its way to a learned quadratic for each channel: square d^2 + linear d +
 * constant, where d = x - middle.
 *
 * @param reach how far from the middle the channel's inputs are meant to stay
 * @param share the quadratic's part of the result, from 0 to 1; the original has the rest
 */
record QuadraticBlock(
    CurveBlock original,
    float[] middle,
    float[] reach,
    Parameter square,
    Parameter linear,
    Parameter constant,
    double share)
    implements StudentBlock {
  private static final float LEAST_CURVATURE = 1e-3f;

  @Override
  public String name() {
    return original.name();
  }

  @Override
  public List<Integer> inputs() {
    return original.inputs();
  }

  /** The quadratic alone, whatever its share. */
  @Override
  public Node export() {
    double[][] coefficients = new double[middle.length][];
    for (int c = 0; c < middle.length; c++) {
      double a = square.values()[c];
      double b = linear.values()[c];
      double m = middle[c];
      coefficients[c] = new double[] {(a * m - b) * m + constant.values()[c], b - 2 * a * m, a};
    }
    return new Activation(name(), original.input(), new PowerSeries(coefficients));
  }

  QuadraticBlock withShare(double next) {
    return new QuadraticBlock(original, middle, reach, square, linear, constant, next);
  }

  /**
   * Keeps each parabola's vertex within reach. A plan computes a(x + h)^2 + k, and a far vertex
   * would leave the result as the small difference of two large numbers.
   */
  void keepCurved() {
    float[] a = square.values();
    for (int c = 0; c < a.length; c++) {
      float least = Math.max(LEAST_CURVATURE, Math.abs(linear.values()[c]) / (2 * reach[c]));
      a[c] = Math.copySign(Math.max(least, Math.abs(a[c])), a[c]);
    }
  }

  @Override
  public StudentBlock keepChannels(int[] kept) {
    int channels = middle.length;
    return new QuadraticBlock(
        original.keepChannels(kept),
        Floats.keepChannels(middle, channels, 1, kept),
        Floats.keepChannels(reach, channels, 1, kept),
        square.keepChannels(channels, 1, kept),
        linear.keepChannels(channels, 1, kept),
        constant.keepChannels(channels, 1, kept),
        share);
  }
}
