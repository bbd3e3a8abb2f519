package io.ffconv.model.internal.integer;

import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/**
 * Synthetic images on their way through a network. They stand in for data, to show how large each
 * channel's integers usually are. They guide rounding and prove nothing.
 */
final class Probes {
  /** One probe in this many is bright patches on black, as scans and handwriting are. */
  private static final int SPARSE = 4;

  /** A large image holds more samples of each channel, so fewer of them will do. */
  private static final int LARGE_AREA = 64 * 64;

  /** The mean and the standard deviation of each channel, over all probes and positions. */
  record Moments(double[] means, double[] deviations) {
    double rootMeanSquare(int channel) {
      return StrictMath.hypot(means[channel], deviations[channel]);
    }
  }

  private final Shape shape;
  private final List<double[]> values;

  private Probes(Shape shape, List<double[]> values) {
    this.shape = shape;
    this.values = values;
  }

  /** Clouds, which have the spectrum of photographs, and some bright patches on black. */
  static Probes images(Shape shape, int white) {
    Random random = new Random(0); // Its sequence is the same on every JVM.
    List<double[]> images = new ArrayList<>();
    int count = shape.area() > LARGE_AREA ? SPARSE : 4 * SPARSE;
    for (int probe = 0; probe < count; probe++) {
      double[] image = new double[shape.size()];
      double[] brightness = clouds(shape, random);
      for (int channel = 0; channel < shape.channels(); channel++) {
        double[] tint = clouds(shape, random);
        for (int i = 0; i < tint.length; i++) {
          double level = brightness[i] + 0.3 * tint[i];
          level = probe % SPARSE == 0 ? 4 * level - 0.5 : level + 0.5;
          image[channel * tint.length + i] = white * Math.max(0, Math.min(1, level));
        }
      }
      images.add(image);
    }
    return new Probes(shape, images);
  }

  /** Smooth noise at every scale from one pixel to the whole plane, with a deviation near 0.2. */
  private static double[] clouds(Shape shape, Random random) {
    double[] plane = new double[shape.area()];
    int octaves = 33 - Integer.numberOfLeadingZeros(Math.max(shape.height(), shape.width()));
    for (int octave = 0; octave < octaves; octave++) {
      int cell = 1 << octave;
      int columns = shape.width() / cell + 2;
      double[] grid = new double[(shape.height() / cell + 2) * columns];
      double amplitude = (octave == 0 ? 0.1 : 0.9) / Math.sqrt(octaves);
      Arrays.setAll(grid, i -> amplitude * (random.nextDouble() - 0.5));
      for (int i = 0; i < plane.length; i++) {
        int y = i / shape.width();
        int x = i % shape.width();
        int corner = y / cell * columns + x / cell;
        double right = (double) (x % cell) / cell;
        double above = between(grid[corner], grid[corner + 1], right);
        double below = between(grid[corner + columns], grid[corner + columns + 1], right);
        plane[i] += between(above, below, (double) (y % cell) / cell);
      }
    }
    return plane;
  }

  private static double between(double from, double to, double share) {
    return from + (to - from) * share;
  }

  Shape shape() {
    return shape;
  }

  Probes through(Linear layer) {
    return new Probes(layer.geometry().output(), values.stream().map(layer::apply).toList());
  }

  Probes squared() {
    return new Probes(
        shape,
        values.stream().map(probe -> Arrays.stream(probe).map(x -> x * x).toArray()).toList());
  }

  Moments moments() {
    int area = shape.area();
    double samples = (double) area * values.size();
    double[] means = new double[shape.channels()];
    double[] deviations = new double[shape.channels()];
    for (int channel = 0; channel < means.length; channel++) {
      // Relative to the largest value, so that its square cannot overflow.
      double unit = Double.MIN_NORMAL;
      for (double[] probe : values) {
        for (int i = channel * area; i < (channel + 1) * area; i++) {
          unit = Math.max(unit, Math.abs(probe[i]));
        }
      }
      double sum = 0;
      double squares = 0;
      for (double[] probe : values) {
        for (int i = channel * area; i < (channel + 1) * area; i++) {
          double value = probe[i] / unit;
          sum += value / samples;
          squares += value * value / samples;
        }
      }
      means[channel] = unit * sum;
      deviations[channel] = unit * Math.sqrt(Math.max(0, squares - sum * sum));
    }
    return new Moments(means, deviations);
  }
}
