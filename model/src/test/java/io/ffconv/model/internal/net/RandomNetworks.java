package io.ffconv.model.internal.net;

import static org.assertj.core.api.Assertions.assertThat;

import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.integer.InputCoding;
import io.ffconv.model.internal.integer.IntegerNetwork;
import io.ffconv.model.internal.integer.Quantizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;

/** Seeded networks with every kind of geometry. */
public final class RandomNetworks {
  private RandomNetworks() {}

  /** The chain on 8-bit pixels, rounded with the same bits for every layer and no data. */
  public static IntegerNetwork rounded(Network network, int weightBits) {
    InputCoding coding = InputCoding.pixels(network.input(), 8);
    return IntegerNetwork.of(
        Quantizer.quantize(Graph.of(network), coding, value -> weightBits, List.of()).integers());
  }

  public static Network network(Random random) {
    Shape input = shape(random);
    List<Layer> layers = new ArrayList<>();
    Shape shape = input;
    for (int i = random.nextInt(4); i >= 0; i--) {
      Linear layer = linear(random, "linear" + i, geometry(random, shape));
      layers.add(layer);
      shape = layer.geometry().output();
      if (i > 0 && random.nextInt(3) > 0) {
        layers.add(new Square("square" + i));
      }
    }
    return new Network(input, layers);
  }

  public static Shape shape(Random random) {
    return new Shape(1 + random.nextInt(4), 1 + random.nextInt(9), 1 + random.nextInt(9));
  }

  public static Geometry geometry(Random random, Shape input) {
    if (random.nextInt(5) == 0) {
      return Geometry.dense(input, 1 + random.nextInt(6));
    }
    int[] divisors =
        IntStream.rangeClosed(1, input.channels()).filter(g -> input.channels() % g == 0).toArray();
    int groups = divisors[random.nextInt(divisors.length)];
    return new Geometry(
        input,
        groups * (1 + random.nextInt(5)),
        groups,
        axis(random, input.height()),
        axis(random, input.width()));
  }

  public static Linear linear(Random random, String name, Geometry geometry) {
    double[] weights = random.doubles(geometry.weightCount(), -1, 1).toArray();
    return new Linear(
        name, geometry, weights, random.doubles(geometry.output().size(), -1, 1).toArray());
  }

  public static byte[] image(Random random, Shape shape) {
    byte[] pixels = new byte[shape.size()];
    random.nextBytes(pixels);
    return pixels;
  }

  public static double[] unitScale(byte[] pixels) {
    return IntStream.range(0, pixels.length).mapToDouble(i -> (pixels[i] & 255) / 255.0).toArray();
  }

  /** The distance from the expected values, as a share of their length. */
  public static double relativeError(double[] actual, double[] expected) {
    assertThat(actual).hasSameSizeAs(expected);
    double unit = Arrays.stream(expected).map(Math::abs).reduce(Double.MIN_NORMAL, Math::max);
    double error = 0;
    double length = 0;
    for (int i = 0; i < expected.length; i++) {
      error += Math.pow((actual[i] - expected[i]) / unit, 2);
      length += Math.pow(expected[i] / unit, 2);
    }
    return error == 0 ? 0 : Math.sqrt(error / length);
  }

  /** The network with adjacent linear layers fused wherever that is possible. */
  public static Network fused(Network network) {
    List<Layer> layers = new ArrayList<>();
    for (Layer layer : network.layers()) {
      int last = layers.size() - 1;
      Optional<Linear> both =
          last >= 0 && layers.get(last) instanceof Linear first && layer instanceof Linear second
              ? Fusion.fuse(first, second)
              : Optional.empty();
      both.ifPresentOrElse(fused -> layers.set(last, fused), () -> layers.add(layer));
    }
    return new Network(network.input(), layers);
  }

  private static Axis axis(Random random, int length) {
    while (true) {
      int padding = random.nextBoolean() ? 1 : 3;
      Axis axis =
          new Axis(
              1 + random.nextInt(3),
              1 + random.nextInt(3),
              1 + random.nextInt(2),
              random.nextInt(padding),
              random.nextInt(padding));
      if (axis.outputLength(length) > 0) {
        return axis;
      }
    }
  }
}
