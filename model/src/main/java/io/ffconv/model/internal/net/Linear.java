package io.ffconv.model.internal.net;

import java.util.Arrays;

/**
 * A convolution and an offset. The arrays are shared, not copied, and must not be changed.
 *
 * @param weights indexed by output channel, input channel of its group, row and column
 * @param bias one for each output element: an offset that met zero padding varies over the plane
 */
public record Linear(String name, Geometry geometry, double[] weights, double[] bias)
    implements Layer {
  public Linear {
    if (weights.length != geometry.weightCount() || bias.length != geometry.output().size()) {
      throw new IllegalArgumentException(
          "the weights or bias of " + name + " do not fit " + geometry);
    }
  }

  /** The layer's output for one input. */
  public double[] apply(double[] input) {
    if (input.length != geometry.input().size()) {
      throw new IllegalArgumentException(
          name + " takes " + geometry.input() + " values, not " + input.length);
    }
    double[] output = bias.clone();
    int area = geometry.output().area();
    int[] sources = new int[geometry.filterSize()];
    double[] patch = new double[sources.length];
    for (int group = 0; group < geometry.groups(); group++) {
      for (int position = 0; position < area; position++) {
        geometry.sources(group, position, sources);
        for (int tap = 0; tap < patch.length; tap++) {
          patch[tap] = sources[tap] == Geometry.PADDING ? 0 : input[sources[tap]];
        }
        int channel = group * geometry.groupOutputs();
        int end = channel + geometry.groupOutputs();
        for (; channel + 4 <= end; channel += 4) {
          addFourFilters(patch, channel, output, channel * area + position, area);
        }
        for (; channel < end; channel++) {
          output[channel * area + position] += filter(patch, channel);
        }
      }
    }
    return output;
  }

  /**
   * The layer x -> this(scale * x + offset), whose padding stands for zeros after that map.
   *
   * @param scale one for each input channel
   * @param offset one for each input element
   */
  public Linear after(double[] scale, double[] offset) {
    double[] scaled = new double[weights.length];
    int filterSize = geometry.filterSize();
    int kernelArea = geometry.kernelArea();
    for (int start = 0; start < scaled.length; start += kernelArea) {
      double factor = scale[geometry.inputChannel(start / filterSize, start % filterSize)];
      for (int i = start; i < start + kernelArea; i++) {
        scaled[i] = weights[i] * factor;
      }
    }
    boolean noOffset = Arrays.stream(offset).allMatch(value -> value == 0);
    return new Linear(name, geometry, scaled, noOffset ? bias : apply(offset));
  }

  private double filter(double[] patch, int channel) {
    int start = channel * patch.length;
    double sum = 0;
    for (int tap = 0; tap < patch.length; tap++) {
      sum += weights[start + tap] * patch[tap];
    }
    return sum;
  }

  /** Four independent sums hide the latency of an addition. */
  private void addFourFilters(double[] patch, int channel, double[] output, int at, int area) {
    int size = patch.length;
    int start = channel * size;
    double sum0 = 0;
    double sum1 = 0;
    double sum2 = 0;
    double sum3 = 0;
    for (int tap = 0; tap < size; tap++) {
      double value = patch[tap];
      sum0 += weights[start + tap] * value;
      sum1 += weights[start + size + tap] * value;
      sum2 += weights[start + 2 * size + tap] * value;
      sum3 += weights[start + 3 * size + tap] * value;
    }
    output[at] += sum0;
    output[at + area] += sum1;
    output[at + 2 * area] += sum2;
    output[at + 3 * area] += sum3;
  }
}
