package io.ffconv.model.internal.lowrank;

import static java.util.stream.Collectors.joining;

import io.ffconv.InputException;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The layers that users name: convolutions and dense layers, counted from 1. */
public final class LearnedLayers {
  private LearnedLayers() {}

  /** The convolutions and dense layers in order, without poolings and channel scalings. */
  public static List<Linear> of(Network network) {
    return network.layers().stream()
        .filter(Linear.class::isInstance)
        .map(Linear.class::cast)
        .filter(layer -> !isPooling(layer))
        .toList();
  }

  /** Whether each output channel is just a multiple of window sums of its own input channel. */
  public static boolean isPooling(Linear layer) {
    Geometry geometry = layer.geometry();
    double[] weights = layer.weights();
    return geometry.groups() == geometry.input().channels()
        && geometry.groups() == geometry.outputChannels()
        && IntStream.range(0, weights.length)
            .allMatch(i -> weights[i] == weights[i - i % geometry.filterSize()]);
  }

  /** The layers with the given numbers or names, each of which may be asked for once. */
  public static List<Linear> find(Network network, List<String> numbersOrNames) {
    List<Linear> layers = of(network);
    List<Integer> found = new ArrayList<>();
    for (String wanted : numbersOrNames) {
      int index = indexOf(layers, wanted);
      if (found.contains(index)) {
        throw new InputException("layer " + layers.get(index).name() + " is given twice");
      }
      found.add(index);
    }
    return found.stream().map(layers::get).toList();
  }

  private static int indexOf(List<Linear> layers, String wanted) {
    for (int i = 0; i < layers.size(); i++) {
      if (wanted.equals(Integer.toString(i + 1))) {
        return i;
      }
    }
    int[] named =
        IntStream.range(0, layers.size())
            .filter(i -> layers.get(i).name().equals(wanted))
            .toArray();
    if (named.length == 1) {
      return named[0];
    }
    throw new InputException(
        (named.length == 0 ? "there is no layer " : "several layers are named ")
            + wanted
            + "; the layers are "
            + IntStream.range(0, layers.size())
                .mapToObj(i -> (i + 1) + " (" + layers.get(i).name() + ")")
                .collect(joining(", ")));
  }
}
