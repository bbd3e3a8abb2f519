package io.ffconv.model.internal.integer;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;

/** Computes in the clear exactly the logits that encrypted scoring gives. Thread-safe. */
public final class IntegerEvaluator {
  private final IntegerNetwork network;
  private final int digitBits;
  private final List<UnaryOperator<WideVector>> steps = new ArrayList<>();

  public IntegerEvaluator(IntegerNetwork network) {
    this.network = network;
    List<WideConvolution> convolutions = new ArrayList<>();
    for (IntegerLayer layer : network.layers()) {
      if (layer instanceof IntegerLinear linear) {
        convolutions.add(new WideConvolution(linear.geometry(), linear.weights()));
      }
    }
    digitBits = convolutions.stream().mapToInt(WideConvolution::maxDigitBits).min().orElseThrow();
    int next = 0;
    for (IntegerLayer layer : network.layers()) {
      if (layer instanceof IntegerLinear linear) {
        WideConvolution convolution = convolutions.get(next++);
        WideVector bias = WideVector.of(digitBits, linear.bias());
        steps.add(values -> convolution.apply(values, bias));
      } else {
        steps.add(WideVector::squared);
      }
    }
  }

  /** The logits of one image of unsigned 8-bit samples, in channel, row, column order. */
  public BigInteger[] logits(byte[] pixels) {
    if (pixels.length != network.input().size()) {
      throw new IllegalArgumentException(
          "the network takes " + network.input() + " samples, not " + pixels.length);
    }
    long[] rounded = new long[pixels.length];
    Arrays.setAll(
        rounded, i -> Quantizer.pixel(Byte.toUnsignedInt(pixels[i]), network.pixelBits()));
    WideVector values = WideVector.carry(digitBits, rounded);
    for (UnaryOperator<WideVector> step : steps) {
      values = step.apply(values);
    }
    return values.toBigIntegers();
  }
}
