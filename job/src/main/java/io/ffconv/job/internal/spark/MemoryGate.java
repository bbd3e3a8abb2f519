package io.ffconv.job.internal.spark;

import java.util.concurrent.Semaphore;

/** Makes an executor's tasks wait, in order of arrival, until the heap has room for them. */
final class MemoryGate {
  private static final int MEBIBYTE_BITS = 20;

  private final Semaphore places;
  private final Semaphore mebibytes;
  private final int total;

  /** Admits tasks up to {@code bytes} in all, and never more than {@code tasks} of them. */
  MemoryGate(long bytes, int tasks) {
    total = (int) Math.max(1, bytes >> MEBIBYTE_BITS);
    places = new Semaphore(tasks, true);
    mebibytes = new Semaphore(total, true);
  }

  /** Waits for room, and returns what gives it back. A task larger than the gate runs alone. */
  Runnable enter(long bytes) throws InterruptedException {
    int share = (int) Math.min(total, bytes >> MEBIBYTE_BITS);
    places.acquire();
    try {
      mebibytes.acquire(share);
    } catch (InterruptedException e) {
      places.release();
      throw e;
    }
    return () -> {
      mebibytes.release(share);
      places.release();
    };
  }
}
