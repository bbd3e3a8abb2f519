package io.ffconv.model.internal.net;

/** One step of a {@link Network}. */
public sealed interface Layer permits Linear, Square {
  String name();
}
