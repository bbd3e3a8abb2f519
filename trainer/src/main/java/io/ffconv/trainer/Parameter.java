package io.ffconv.trainer;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * Learned numbers with the optimizer's memory of their gradients. DJL's optimizers hide that
 * memory, which checkpoints must save and pruning must cut.
 */
record Parameter(float[] values, float[] firstMoment, float[] secondMoment) {
  Parameter(float[] values) {
    this(values, new float[values.length], new float[values.length]);
  }

  /** See {@link Floats#keepChannels}. */
  Parameter keepChannels(int channels, int run, int[] kept) {
    return new Parameter(
        Floats.keepChannels(values, channels, run, kept),
        Floats.keepChannels(firstMoment, channels, run, kept),
        Floats.keepChannels(secondMoment, channels, run, kept));
  }

  void write(DataOutput out) throws IOException {
    Floats.write(out, values);
    Floats.write(out, firstMoment);
    Floats.write(out, secondMoment);
  }

  static Parameter read(DataInput in) throws IOException {
    return new Parameter(Floats.read(in), Floats.read(in), Floats.read(in));
  }
}
