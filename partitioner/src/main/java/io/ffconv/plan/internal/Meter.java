package io.ffconv.plan.internal;

import io.ffconv.he.internal.packing.Counts;

/** Hears what each stage did, counted as it ran. */
public interface Meter {
  void record(int stage, Counts counts, long nanos);
}
