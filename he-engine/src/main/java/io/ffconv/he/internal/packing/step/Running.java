package io.ffconv.he.internal.packing.step;

import io.ffconv.he.internal.packing.backend.Backend;

/** A value that each operation replaces, releasing the one before. */
final class Running<C> {
  private final Backend<C> backend;
  private C value;
  private boolean owned;

  /** The first value stays its caller's. */
  Running(Backend<C> backend, C borrowed) {
    this.backend = backend;
    value = borrowed;
  }

  static <C> Running<C> owning(Backend<C> backend, C value) {
    Running<C> running = new Running<>(backend, value);
    running.owned = true;
    return running;
  }

  C value() {
    return value;
  }

  void become(C next) {
    if (owned) {
      backend.release(value);
    }
    value = next;
    owned = true;
  }
}
