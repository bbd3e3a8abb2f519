package io.ffconv.compiler.internal;

import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.integer.InputCoding;
import io.ffconv.model.internal.integer.IntegerNetwork;
import io.ffconv.model.internal.integer.Quantizer;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Layer;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.model.internal.net.Square;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Seeded networks and images for tests. */
public final class RandomChains {
  private RandomChains() {}

  /** The chain on 8-bit pixels, rounded with the same bits for every layer and no data. */
  public static IntegerNetwork rounded(Network network, int weightBits) {
    InputCoding coding = InputCoding.pixels(network.input(), 8);
    return IntegerNetwork.of(
        Quantizer.quantize(Graph.of(network), coding, value -> weightBits, List.of()).integers());
  }

  /**
   * One to four convolutions of any geometry, some followed by a square, and mostly a dense end.
   */
  public static Network any(Random random, int mostSquares) {
    Shape input = new Shape(1 + random.nextInt(3), 3 + random.nextInt(8), 3 + random.nextInt(8));
    List<Layer> layers = new ArrayList<>();
    Shape shape = input;
    int squares = 0;
    int count = 1 + random.nextInt(3);
    boolean dense = random.nextInt(4) > 0;
    for (int i = 0; i < count; i++) {
      Linear layer = linear(random, "conv" + i, geometry(random, shape));
      layers.add(layer);
      shape = layer.geometry().output();
      if ((dense || i < count - 1) && squares < mostSquares && random.nextInt(3) > 0) {
        layers.add(new Square("square" + squares++));
      }
    }
    if (dense) {
      layers.add(linear(random, "dense", Geometry.dense(shape, 1 + random.nextInt(5))));
    }
    return new Network(input, layers);
  }

  public static Geometry geometry(Random random, Shape input) {
    int groups = random.nextInt(4) == 0 ? input.channels() : 1;
    int channels = groups * (1 + random.nextInt(groups == 1 ? 5 : 2));
    return random.nextInt(5) == 0
        ? new Geometry(input, channels, groups, Axis.POINT, Axis.POINT)
        : new Geometry(
            input, channels, groups, axis(random, input.height()), axis(random, input.width()));
  }

  private static Axis axis(Random random, int length) {
    while (true) {
      int pad = random.nextBoolean() ? 1 : 3;
      Axis axis =
          new Axis(
              1 + random.nextInt(4),
              1 + random.nextInt(3),
              random.nextInt(4) == 0 ? 2 : 1,
              random.nextInt(pad),
              random.nextInt(pad));
      if (axis.extent() <= length + axis.padBefore() + axis.padAfter()) {
        return axis;
      }
    }
  }

  /** Some layers are sparse, some have no bias, and in some it differs from place to place. */
  public static Linear linear(Random random, String name, Geometry geometry) {
    double density = random.nextInt(5) == 0 ? 0.2 : 1;
    double[] weights = new double[geometry.weightCount()];
    Arrays.setAll(weights, i -> random.nextDouble() < density ? random.nextGaussian() : 0);
    int kind = random.nextInt(5);
    double[] perChannel = random.doubles(geometry.outputChannels()).toArray();
    int area = geometry.output().area();
    double[] bias = new double[geometry.output().size()];
    Arrays.setAll(
        bias, e -> kind == 0 ? 0 : kind == 1 ? random.nextGaussian() : perChannel[e / area] - 0.5);
    return new Linear(name, geometry, weights, bias);
  }

  /**
   * Convolutions given as maps, kernel, stride and padding; null is a square. A dense layer ends
   * it.
   */
  public static Network chain(long seed, Shape input, int outputs, int[]... specs) {
    Random random = new Random(seed);
    List<Layer> layers = new ArrayList<>();
    Shape shape = input;
    for (int[] spec : specs) {
      if (spec == null) {
        layers.add(new Square("square" + layers.size()));
      } else {
        Axis axis = new Axis(spec[1], spec[2], 1, spec[3], spec[3]);
        Geometry geometry = new Geometry(shape, spec[0], 1, axis, axis);
        layers.add(full(random, "conv" + layers.size(), geometry));
        shape = geometry.output();
      }
    }
    layers.add(full(random, "dense", Geometry.dense(shape, outputs)));
    return new Network(input, layers);
  }

  private static Linear full(Random random, String name, Geometry geometry) {
    double[] weights = new double[geometry.weightCount()];
    Arrays.setAll(weights, i -> random.nextGaussian() / Math.sqrt(geometry.filterSize()));
    int area = geometry.output().area();
    double[] bias = new double[geometry.output().size()];
    Arrays.setAll(bias, e -> Math.sin(1 + Math.floorDiv(e, area)) / 4);
    return new Linear(name, geometry, weights, bias);
  }

  /** Waves with some grain: like a photograph, which is what weights are rounded for. */
  public static byte[] picture(Random random, Shape shape) {
    byte[] pixels = new byte[shape.size()];
    for (int i = 0; i < pixels.length; i++) {
      int channel = i / shape.area();
      int row = i % shape.area() / shape.width();
      double wave = Math.sin((i % shape.width()) / 9.0 + channel) * Math.cos(row / 13.0);
      pixels[i] = (byte) (120 + 100 * wave + random.nextInt(16));
    }
    return pixels;
  }

  /** The first is white, which drives sums to their extremes. */
  public static List<byte[]> pixels(Random random, Shape shape, int count) {

    List<byte[]> images = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      byte[] pixels = new byte[shape.size()];
      random.nextBytes(pixels);
      if (i == 0 && count > 1) {
        Arrays.fill(pixels, (byte) 255);
      }
      images.add(pixels);
    }
    return images;
  }

  public static List<float[]> images(Random random, Shape shape, int count) {
    return pixels(random, shape, count).stream().map(RandomChains::values).toList();
  }

  public static float[] values(byte[] pixels) {
    float[] values = new float[pixels.length];
    for (int i = 0; i < values.length; i++) {
      values[i] = Byte.toUnsignedInt(pixels[i]) / 255f;
    }
    return values;
  }
}
