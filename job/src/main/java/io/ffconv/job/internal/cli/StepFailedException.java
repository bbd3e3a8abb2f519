package io.ffconv.job.internal.cli;

/** A step of a longer command failed, and the command ends with that step's exit status. */
final class StepFailedException extends RuntimeException {
  private final int status;

  StepFailedException(String message, int status) {
    super(message);
    this.status = status;
  }

  int status() {
    return status;
  }
}
