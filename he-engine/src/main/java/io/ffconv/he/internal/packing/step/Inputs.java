package io.ffconv.he.internal.packing.step;

/** Hands a step its ciphertexts, which may be read from storage one at a time. */
public interface Inputs<C> {
  C get(int index);

  /** The step holds no reference to this value any more. */
  default void done(C value) {}
}
