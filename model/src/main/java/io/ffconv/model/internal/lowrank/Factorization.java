package io.ffconv.model.internal.lowrank;

import io.ffconv.InputException;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Layer;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Splits a layer into one with the same kernel and few filters, and a 1x1 that mixes them. */
public final class Factorization {
  private final Linear layer;
  private final TruncatedSvd svd;

  /** Decomposes the layer's filters, one to a row. */
  public Factorization(Linear layer) {
    this.layer = layer;
    Geometry geometry = layer.geometry();
    svd =
        new TruncatedSvd(
            geometry.outputChannels(), geometry.filterSize() * geometry.groups(), ungrouped(layer));
  }

  /** The layer that is split. */
  public Linear layer() {
    return layer;
  }

  /** The decomposition of its filters. */
  public TruncatedSvd svd() {
    return svd;
  }

  /** Ranks worth a look: 1, 2, 3, 4, 6, 8, 12, 16 and so on, and full rank. */
  public int[] ladder() {
    IntStream below =
        IntStream.iterate(
            1, r -> r < svd.fullRank(), r -> r + Math.max(1, Integer.highestOneBit(r) / 2));
    return IntStream.concat(below, IntStream.of(svd.fullRank())).toArray();
  }

  /** Refuses a rank that the layer cannot have. */
  public static void checkRank(Linear layer, int rank) {
    Geometry geometry = layer.geometry();
    int fullRank = Math.min(geometry.outputChannels(), geometry.filterSize() * geometry.groups());
    if (rank < 1 || rank > fullRank) {
      throw new InputException(
          "the rank of layer " + layer.name() + " must be from 1 to " + fullRank + ", not " + rank);
    }
  }

  /** The two factors: orthonormal filters without a bias, then the 1x1 with the layer's bias. */
  public List<Linear> factors(int rank) {
    checkRank(layer, rank);
    Geometry whole = layer.geometry();
    Geometry narrow = new Geometry(whole.input(), rank, 1, whole.vertical(), whole.horizontal());
    Geometry mixing =
        new Geometry(narrow.output(), whole.outputChannels(), 1, Axis.POINT, Axis.POINT);
    return List.of(
        new Linear(
            layer.name() + ".basis", narrow, svd.basis(rank), new double[narrow.output().size()]),
        new Linear(layer.name() + ".mix", mixing, svd.coefficients(rank), layer.bias()));
  }

  /** The network with the factors in place of the layer, which must be one of its own. */
  @SuppressWarnings("ReferenceEquality") // Names need not be unique.
  public Network applyTo(Network network, int rank) {
    List<Layer> layers = new ArrayList<>();
    for (Layer other : network.layers()) {
      layers.addAll(other == layer ? factors(rank) : List.of(other));
    }
    if (layers.size() != network.layers().size() + 1) {
      throw new IllegalArgumentException(layer.name() + " must occur once in the network");
    }
    return new Network(network.input(), layers);
  }

  /** The filters as a block-diagonal matrix over all input channels. */
  private static double[] ungrouped(Linear layer) {
    Geometry geometry = layer.geometry();
    int size = geometry.filterSize();
    int filtersPerGroup = geometry.groupOutputs();
    double[] matrix = new double[layer.weights().length * geometry.groups()];
    for (int filter = 0; filter < geometry.outputChannels(); filter++) {
      int block = filter * geometry.groups() + filter / filtersPerGroup;
      System.arraycopy(layer.weights(), filter * size, matrix, block * size, size);
    }
    return matrix;
  }
}
