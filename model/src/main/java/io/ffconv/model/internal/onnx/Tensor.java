package io.ffconv.model.internal.onnx;

import static io.ffconv.model.internal.onnx.Refusal.require;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;

/** A constant: weights, or a step of an exporter's arithmetic on shapes. */
record Tensor(int[] dims, double[] values, boolean integral) implements Value {
  Tensor {
    require(
        Dims.size(dims) == values.length,
        values.length + " values do not fill " + Arrays.toString(dims));
  }

  static Tensor scalar(double value) {
    return new Tensor(new int[0], new double[] {value}, false);
  }

  static Tensor integers(int... values) {
    return new Tensor(
        new int[] {values.length}, Arrays.stream(values).asDoubleStream().toArray(), true);
  }

  @Override
  public Tensor reshaped(int... newDims) {
    return new Tensor(newDims, values, integral);
  }

  @Override
  public Tensor picked(int[] newDims, int[] picks, double fill) {
    return new Tensor(newDims, Dims.pick(values, picks, fill), integral);
  }

  @Override
  public long footprint() {
    return values.length;
  }

  Tensor map(DoubleUnaryOperator function) {
    return new Tensor(dims, Arrays.stream(values).map(function).toArray(), integral);
  }

  int[] toInts() {
    require(integral, "a shape, axis or index is not of an integer type");
    return Arrays.stream(values).mapToInt(Dims::clamp).toArray();
  }

  double single() {
    require(values.length == 1, "a single number is expected, not " + Arrays.toString(dims));
    return values[0];
  }
}
