package io.ffconv;

/** How a {@link ScoringJob} cuts its work into Spark tasks. The result is the same either way. */
public enum Split {
  /** Chooses from the number of batches, and the cluster's cores and memory. */
  AUTO,
  /** A task takes whole batches through the whole network. Nothing is shuffled. */
  IMAGES,
  /** Each layer of each batch is spread over several tasks. */
  LAYERS
}
