package io.ffconv.he.internal.circuit;

import java.util.List;

/**
 * Gates applied in turn to a list of ciphertexts, any of which may be the square. Compared by
 * identity, so that back ends can cache by it.
 */
public final class Circuit {
  private final int inputs;
  private final List<Gate> gates;

  public Circuit(int inputs, List<Gate> gates) {
    if (inputs < 1 || gates.isEmpty()) {
      throw new IllegalArgumentException("a circuit needs an input and a gate");
    }
    if (gates.stream().filter(Gate.Square.class::isInstance).count() > 1) {
      throw new IllegalArgumentException("a second square needs a relinearization before it");
    }
    this.inputs = inputs;
    this.gates = List.copyOf(gates);
  }

  public int inputs() {
    return inputs;
  }

  public List<Gate> gates() {
    return gates;
  }

  public int outputs() {
    return widthBefore(gates.size());
  }

  /** The number of values that enter gate {@code index}. */
  public int widthBefore(int index) {
    for (int i = index - 1; i >= 0; i--) {
      if (gates.get(i) instanceof Gate.Matrix matrix) {
        return matrix.outputs();
      }
    }
    return inputs;
  }

  public boolean squares() {
    return gates.stream().anyMatch(Gate.Square.class::isInstance);
  }
}
