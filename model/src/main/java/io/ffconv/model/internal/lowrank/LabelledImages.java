package io.ffconv.model.internal.lowrank;

import io.ffconv.model.internal.net.Layer;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Logits;
import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;

/**
 * Images and their classes, on which the accuracy of float networks is measured, in percent. The
 * networks take (pixel/255 - mean)/std, with one value of each or one for each channel.
 */
public record LabelledImages(List<byte[]> images, double[] mean, double[] std, int[] classes) {
  /** Takes the network's own predictions for the truth, so that accuracy means agreement. */
  public static LabelledImages labelledBy(
      Network network, List<byte[]> images, double[] mean, double[] std) {
    LabelledImages labelled = new LabelledImages(images, mean, std, new int[images.size()]);
    Arrays.parallelSetAll(labelled.classes, i -> Logits.largest(labelled.evaluate(network, i)));
    return labelled;
  }

  /** The network's accuracy. */
  public double accuracy(Network network) {
    return percent(
        IntStream.range(0, classes.length)
            .parallel()
            .filter(i -> Logits.largest(evaluate(network, i)) == classes[i])
            .count());
  }

  /**
   * The accuracy with one layer factorized at each of some ascending ranks. A lower rank's basis is
   * the start of a higher one's, so everything up to the basis is computed once for all.
   */
  public double[] accuracies(Network network, Factorization factorization, int[] ranks) {
    int position = network.layers().indexOf(factorization.layer());
    List<Layer> before = new ArrayList<>(network.layers().subList(0, position));
    before.add(factorization.factors(ranks[ranks.length - 1]).get(0));
    Network head = new Network(network.input(), before);
    List<Network> tails =
        Arrays.stream(ranks)
            .mapToObj(rank -> from(factorization.applyTo(network, rank), position + 1))
            .toList();
    AtomicIntegerArray right = new AtomicIntegerArray(ranks.length);
    IntStream.range(0, classes.length)
        .parallel()
        .forEach(
            i -> {
              double[] responses = evaluate(head, i);
              for (int r = 0; r < ranks.length; r++) {
                Network tail = tails.get(r);
                double[] logits = tail.evaluate(Arrays.copyOf(responses, tail.input().size()));
                right.addAndGet(r, Logits.largest(logits) == classes[i] ? 1 : 0);
              }
            });
    return IntStream.range(0, ranks.length).mapToDouble(r -> percent(right.get(r))).toArray();
  }

  /**
   * A low rank that keeps the accuracy. Finds the first rung of {@link Factorization#ladder} that
   * does, then the least rank since the rung before. Full rank changes nothing, so there is one.
   */
  public int rankKeeping(double accuracy, Network network, Factorization factorization) {
    int[] ladder = factorization.ladder();
    int rung = firstKeeping(accuracy, accuracies(network, factorization, ladder));
    int[] between =
        IntStream.rangeClosed(rung == 0 ? 1 : ladder[rung - 1] + 1, ladder[rung]).toArray();
    return between[firstKeeping(accuracy, accuracies(network, factorization, between))];
  }

  private static int firstKeeping(double accuracy, double[] accuracies) {
    return IntStream.range(0, accuracies.length)
        .filter(i -> accuracies[i] >= accuracy - 1e-9)
        .findFirst()
        .orElse(accuracies.length - 1);
  }

  private static Network from(Network network, int position) {
    List<Layer> layers = network.layers().subList(position, network.layers().size());
    Shape input = ((Linear) layers.get(0)).geometry().input();
    return new Network(input, layers);
  }

  private double percent(long count) {
    return 100.0 * count / classes.length;
  }

  private double[] evaluate(Network network, int index) {
    byte[] image = images.get(index);
    int area = network.input().area();
    double[] input = new double[image.length];
    for (int i = 0; i < input.length; i++) {
      double pixel = Byte.toUnsignedInt(image[i]) / 255.0;
      input[i] = (pixel - mean[i / area % mean.length]) / std[i / area % std.length];
    }
    return network.evaluate(input);
  }
}
