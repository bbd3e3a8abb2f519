package io.ffconv.trainer;

import java.util.Arrays;
import java.util.List;

/**
 * (1 - w) CE(label, logits) + w T^2 KL(softmax(teacher / T), softmax(logits / T)), averaged over a
 * batch. The factor T^2 keeps the second gradient's size independent of the temperature.
 */
record Loss(double teacherWeight, double temperature) {
  static final Loss LABELS_ONLY = new Loss(0, 1);

  /** The loss, and its derivative by each logit. */
  record Value(double mean, float[] gradient) {}

  Value of(List<Example> examples, float[] logits) {
    int classes = logits.length / examples.size();
    float[] gradient = new float[logits.length];
    double sum = 0;
    for (int i = 0; i < examples.size(); i++) {
      Example example = examples.get(i);
      float[] own = Arrays.copyOfRange(logits, i * classes, (i + 1) * classes);
      double[] hard = logSoftmax(own, 1);
      double[] soft = logSoftmax(own, temperature);
      double[] taught =
          teacherWeight == 0 ? soft : logSoftmax(example.teacherLogits(), temperature);
      sum -= (1 - teacherWeight) * hard[example.label()];
      for (int c = 0; c < classes; c++) {
        double target = Math.exp(taught[c]);
        sum += teacherWeight * temperature * temperature * target * (taught[c] - soft[c]);
        double slope =
            (1 - teacherWeight) * (Math.exp(hard[c]) - (c == example.label() ? 1 : 0))
                + teacherWeight * temperature * (Math.exp(soft[c]) - target);
        gradient[i * classes + c] = (float) (slope / examples.size());
      }
    }
    return new Value(sum / examples.size(), gradient);
  }

  private static double[] logSoftmax(float[] logits, double temperature) {
    double[] scaled = Arrays.stream(Floats.widen(logits)).map(x -> x / temperature).toArray();
    double largest = Arrays.stream(scaled).max().orElseThrow();
    double logSum = Math.log(Arrays.stream(scaled).map(x -> Math.exp(x - largest)).sum());
    return Arrays.stream(scaled).map(x -> x - largest - logSum).toArray();
  }
}
