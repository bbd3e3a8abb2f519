package io.ffconv.job.internal.report;

import io.ffconv.he.internal.packing.Counts;
import java.io.Serializable;

/** The engine's counts, in the form that tasks send and the report prints. */
public record Operations(
    long scalarMultiplies,
    long plainMultiplies,
    long additions,
    long rotations,
    long squares,
    long relinearizations)
    implements Serializable {
  static final Operations NONE = new Operations(0, 0, 0, 0, 0, 0);

  public static Operations of(Counts counts) {
    return new Operations(
        counts.scalarMultiplies(),
        counts.plainMultiplies(),
        counts.additions(),
        counts.rotations(),
        counts.squares(),
        counts.relinearizations());
  }

  Operations plus(Operations other) {
    return new Operations(
        scalarMultiplies + other.scalarMultiplies,
        plainMultiplies + other.plainMultiplies,
        additions + other.additions,
        rotations + other.rotations,
        squares + other.squares,
        relinearizations + other.relinearizations);
  }
}
