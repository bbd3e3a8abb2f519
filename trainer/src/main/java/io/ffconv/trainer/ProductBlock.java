package io.ffconv.trainer;

import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.graph.Product;
import java.util.List;

/** The element-wise product of two values, or the square of one. */
record ProductBlock(String name, int left, int right) implements StudentBlock {
  @Override
  public List<Integer> inputs() {
    return List.of(left, right);
  }

  @Override
  public Node export() {
    return new Product(name, left, right);
  }

  @Override
  public StudentBlock keepChannels(int[] kept) {
    return this;
  }
}
