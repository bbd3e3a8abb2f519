package io.ffconv.job.internal.spark;

import io.ffconv.Split;

/** What the operator asked for. The paths are as typed. */
public record JobRequest(
    String plan, String keys, String input, String output, Split split, OnExisting onExisting) {

  /** What to do about an output that exists. */
  public enum OnExisting {
    REFUSE,
    RESUME,
    OVERWRITE
  }

  /** The same files, with other choices. */
  public JobRequest with(Split newSplit, OnExisting newOnExisting) {
    return new JobRequest(plan, keys, input, output, newSplit, newOnExisting);
  }
}
