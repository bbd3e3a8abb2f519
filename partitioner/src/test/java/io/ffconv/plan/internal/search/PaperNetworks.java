package io.ffconv.plan.internal.search;

import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.plan.internal.RandomNetworks;

/** The shapes of the paper's networks, with random weights. */
final class PaperNetworks {
  private static final int[] SQUARE = null;
  private static final Shape MNIST = new Shape(1, 28, 28);
  private static final Shape CIFAR = new Shape(3, 32, 32);

  private PaperNetworks() {}

  static Network tinyNet() {
    return RandomNetworks.chain(1, MNIST, 10, new int[] {56, 8, 2, 1}, SQUARE);
  }

  static Network factorizedTinyNet() {
    return RandomNetworks.chain(
        2, MNIST, 10, new int[] {13, 8, 2, 1}, new int[] {56, 1, 1, 0}, SQUARE);
  }

  static Network wideNet() {
    return RandomNetworks.chain(
        3, CIFAR, 10, new int[] {83, 8, 2, 1}, SQUARE, new int[] {163, 6, 2, 0}, SQUARE);
  }

  static Network factorizedWideNet() {
    return RandomNetworks.chain(
        4,
        CIFAR,
        10,
        new int[] {83, 8, 2, 1},
        SQUARE,
        new int[] {20, 6, 2, 0},
        new int[] {163, 1, 1, 0},
        SQUARE);
  }
}
