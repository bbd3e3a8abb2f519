package io.ffconv.model.internal.integer;

/** One step of an {@link IntegerNetwork}. */
public sealed interface IntegerLayer permits IntegerLinear, IntegerSquare {
  String name();
}
