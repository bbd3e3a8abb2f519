package io.ffconv.trainer;

/**
 * Makes the student smaller while it trains. It must keep no state from one epoch to the next, so
 * that a checkpoint is enough to resume from.
 */
interface Compression {
  Compression NONE = (student, clock) -> student;

  /** Where a run stands; steps count from 0. */
  record Clock(int step, int stepsPerEpoch, int totalSteps) {
    /** How many of {@code stages}, spread evenly over a first part of the run, have begun. */
    int stagesBegun(int stages, double part) {
      int length = Math.max(1, (int) (part * totalSteps));
      return (int) Math.min(stages, Math.floorDiv((step + 1L) * stages + length - 1, length));
    }
  }

  /** The student to take this step with. */
  Student beforeStep(Student student, Clock clock);
}
