package io.ffconv.model.internal.onnx;

import static io.ffconv.model.internal.onnx.Refusal.require;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/**
 * A tensor that depends on the image. Element i is a[i] x^2 + b[i] x + c[i], where x is element
 * source[i] of the chain's output; padding has no source and is just c[i]. Operators that only move
 * elements or apply a polynomial add no layer, so every spelling of a quadratic ends up alike.
 *
 * @param squareName the node that raised the degree to two, if one did
 */
record Activation(
    int[] dims, Chain chain, int[] source, double[] a, double[] b, double[] c, String squareName)
    implements Value {
  Activation {
    require(
        Dims.size(dims) == source.length,
        source.length + " values do not fill " + Arrays.toString(dims));
    require(source.length > 0, "its result is empty");
  }

  /** The chain's output itself. */
  static Activation of(Chain chain, int... dims) {
    int size = chain.output().size();
    double[] zeros = new double[size];
    return new Activation(dims, chain, Dims.range(size), zeros, Dims.filled(size, 1), zeros, "");
  }

  @Override
  public Activation reshaped(int... newDims) {
    return new Activation(newDims, chain, source, a, b, c, squareName);
  }

  @Override
  public Activation picked(int[] newDims, int[] picks, double fill) {
    int[] picked = Arrays.stream(picks).map(i -> i == Dims.NOTHING ? i : source[i]).toArray();
    return new Activation(
        newDims,
        chain,
        picked,
        Dims.pick(a, picks, 0),
        Dims.pick(b, picks, 0),
        Dims.pick(c, picks, fill),
        squareName);
  }

  @Override
  public long footprint() {
    return 7L * source.length / 2;
  }

  boolean isQuadratic() {
    return Arrays.stream(a).anyMatch(coefficient -> coefficient != 0);
  }

  /** The same polynomials, of other elements. */
  Activation on(Chain newChain, int[] newSource) {
    return new Activation(dims, newChain, newSource, a, b, c, squareName);
  }

  /** Other polynomials of the same elements. */
  Activation with(
      IntToDoubleFunction newA,
      IntToDoubleFunction newB,
      IntToDoubleFunction newC,
      String newSquareName) {
    return new Activation(dims, chain, source, each(newA), each(newB), each(newC), newSquareName);
  }

  /** Constants, as polynomials of degree zero in the same elements. */
  Activation withConstants(double[] values) {
    double[] zeros = new double[values.length];
    return new Activation(dims, chain, source, zeros, zeros, values, "");
  }

  Activation plus(Activation other) {
    requireSameElements(other);
    String name = isQuadratic() ? squareName : other.squareName;
    return with(i -> a[i] + other.a[i], i -> b[i] + other.b[i], i -> c[i] + other.c[i], name);
  }

  Activation times(Activation other, String nodeName) {
    requireSameElements(other);
    for (int i = 0; i < source.length; i++) {
      require(
          degree(i) + other.degree(i) <= 2,
          "its degree is above two; use a quadratic activation, a*x*x + b*x + c");
    }
    return with(
        i -> a[i] * other.c[i] + b[i] * other.b[i] + c[i] * other.a[i],
        i -> b[i] * other.c[i] + c[i] * other.b[i],
        i -> c[i] * other.c[i],
        isQuadratic() ? squareName : other.isQuadratic() ? other.squareName : nodeName);
  }

  private int degree(int i) {
    return a[i] != 0 ? 2 : b[i] != 0 ? 1 : 0;
  }

  private void requireSameElements(Activation other) {
    require(
        chain.equals(other.chain) && Arrays.equals(source, other.source),
        "it joins two branches, as a skip connection or a gate does; use a single chain of layers");
  }

  private double[] each(IntToDoubleFunction coefficient) {
    double[] values = new double[source.length];
    Arrays.setAll(values, coefficient);
    return values;
  }
}
