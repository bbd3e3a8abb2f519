package io.ffconv;

import java.util.List;

/**
 * The decrypted result for one image.
 *
 * @param number the image's place in the dataset, from 0
 * @param predictedClass the index of the greatest logit
 * @param logits the model's outputs, on the float model's scale
 * @param trusted false only if the plan was calibrated and a logit is outside the calibrated range
 */
public record Prediction(long number, int predictedClass, List<Double> logits, boolean trusted) {
  /** Copies the logits. */
  public Prediction {
    logits = List.copyOf(logits);
  }
}
