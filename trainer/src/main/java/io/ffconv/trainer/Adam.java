package io.ffconv.trainer;

import java.util.function.UnaryOperator;

/** Turns a gradient into a step. Weight decay is decoupled, as in AdamW. */
final class Adam {
  private static final float MOMENTUM = 0.9f;
  private static final float SECOND_MOMENT_DECAY = 0.999f;
  private static final float EPSILON = 1e-8f;

  private Adam() {}

  /**
   * Makes update number {@code update}, from 1, of the gradient's parameter.
   *
   * @param basis a symmetric linear map, from the numbers that are optimized to the parameter's
   */
  static void step(
      Pass.Gradient gradient,
      UnaryOperator<float[]> basis,
      int update,
      double rate,
      double weightDecay) {
    float[] slope = basis.apply(gradient.values());
    float[] values = gradient.parameter().values();
    float[] direction = basis.apply(direction(gradient.parameter(), slope, update));
    float length = (float) rate;
    float kept = (float) Math.exp(-length * weightDecay);
    for (int i = 0; i < values.length; i++) {
      values[i] = kept * values[i] - length * direction[i];
    }
  }

  private static float[] direction(Parameter parameter, float[] slope, int update) {
    float[] first = parameter.firstMoment();
    float[] second = parameter.secondMoment();
    float firstUnbias = (float) (1 / (1 - Math.pow(MOMENTUM, update)));
    float secondUnbias = (float) (1 / (1 - Math.pow(SECOND_MOMENT_DECAY, update)));
    float[] direction = new float[slope.length];
    for (int i = 0; i < slope.length; i++) {
      first[i] += (1 - MOMENTUM) * (slope[i] - first[i]);
      second[i] += (1 - SECOND_MOMENT_DECAY) * (slope[i] * slope[i] - second[i]);
      direction[i] =
          firstUnbias * first[i] / ((float) Math.sqrt(secondUnbias * second[i]) + EPSILON);
    }
    return direction;
  }
}
