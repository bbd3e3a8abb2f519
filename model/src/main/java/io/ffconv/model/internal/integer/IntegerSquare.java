package io.ffconv.model.internal.integer;

/** Squares every element. */
public record IntegerSquare(String name) implements IntegerLayer {}
