package io.ffconv.job.internal.cli;

import io.ffconv.job.internal.report.Units;

/** The time since it was made. */
final class Stopwatch {
  private final long start = System.nanoTime();

  @Override
  public String toString() {
    return Units.duration((System.nanoTime() - start) / 1e9);
  }
}
