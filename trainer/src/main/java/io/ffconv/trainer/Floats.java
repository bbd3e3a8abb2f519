package io.ffconv.trainer;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/** What {@link Arrays} lacks for float arrays. */
final class Floats {
  private Floats() {}

  static float[] generate(int length, IntToDoubleFunction element) {
    float[] values = new float[length];
    for (int i = 0; i < length; i++) {
      values[i] = (float) element.applyAsDouble(i);
    }
    return values;
  }

  static double[] widen(float[] values) {
    double[] wide = new double[values.length];
    Arrays.setAll(wide, i -> values[i]);
    return wide;
  }

  static double sumOfSquares(float[] values) {
    double sum = 0;
    for (float value : values) {
      sum += (double) value * value;
    }
    return sum;
  }

  /** Sees the array as [any][channels][run] and keeps the given channels. Empty stays empty. */
  static float[] keepChannels(float[] values, int channels, int run, int[] kept) {
    int outer = values.length / (channels * run);
    float[] result = new float[outer * kept.length * run];
    for (int i = 0; i < outer; i++) {
      for (int k = 0; k < kept.length; k++) {
        System.arraycopy(
            values, (i * channels + kept[k]) * run, result, (i * kept.length + k) * run, run);
      }
    }
    return result;
  }

  static void write(DataOutput out, float[] values) throws IOException {
    out.writeInt(values.length);
    for (float value : values) {
      out.writeFloat(value);
    }
  }

  static float[] read(DataInput in) throws IOException {
    float[] values = new float[in.readInt()];
    for (int i = 0; i < values.length; i++) {
      values[i] = in.readFloat();
    }
    return values;
  }
}
