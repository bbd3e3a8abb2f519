package io.ffconv.job.internal.spark;

import java.util.concurrent.Semaphore;

/** Makes an executor's tasks wait, in order of arrival, until the heap has room for them. */
final class MemoryGate {
  private static final int MEBIBYTE_BITS = 20;

  private final Semaphore free;
  private final int total;
  private final int least;

  /** Admits tasks up to {@code bytes} in all, and never more than {@code tasks} of them. */
  MemoryGate(long bytes, int tasks) {
    least = (int) Math.max(1, (bytes >> MEBIBYTE_BITS) / tasks);
    total = least * tasks;
    free = new Semaphore(total, true);
  }

  /** Waits for room, and returns what gives it back. A task larger than the gate runs alone. */
  Runnable enter(long bytes) throws InterruptedException {
    int share = (int) Math.min(total, Math.max(least, bytes >> MEBIBYTE_BITS));
    free.acquire(share);
    return () -> free.release(share);
  }
}
