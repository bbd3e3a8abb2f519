package io.ffconv.model.internal.net;

/** Reads a network's outputs. */
public final class Logits {
  private Logits() {}

  /** The predicted class: the index of the largest logit, and the first of them in a tie. */
  public static int largest(double[] logits) {
    int best = 0;
    for (int i = 1; i < logits.length; i++) {
      best = logits[i] > logits[best] ? i : best;
    }
    return best;
  }
}
