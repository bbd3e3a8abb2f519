package io.ffconv.model.internal.net;

/**
 * Squares every element. Any quadratic is a(x+b)^2+c, with a, b and c folded into its neighbours.
 */
public record Square(String name) implements Layer {}
