package io.ffconv.compiler.internal.precision;

import static org.assertj.core.api.Assertions.assertThat;

import io.ffconv.compiler.internal.RandomChains;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.integer.IntegerEvaluator;
import io.ffconv.model.internal.integer.IntegerGraph;
import io.ffconv.model.internal.integer.IntegerNetwork;
import io.ffconv.model.internal.integer.LogitError;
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
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Random networks whose features differ by orders of magnitude, with normalizations in between. */
class BadScalingTest {
  private static final int ROWS = 120;

  private record Case(Network network, List<float[]> calibration, List<float[]> unseen) {}

  @Test
  void calibratedValuesAreWithinTheBarOnUnseenRows() {
    for (int seed = 0; seed < 40; seed++) {
      Case each = randomCase(new Random(seed), true);
      RoundedModel rounded =
          round(each, new PrecisionRequest(true, null, null, null, each.calibration, true, null));
      assertThat(rounded.meetsBar()).as("seed %d", seed).isTrue();
      assertThat(unseenError(each, rounded)).as("seed %d", seed).isLessThan(LogitError.BAR * 1.25);
    }
  }

  @Test
  void pixelsAreWithinTheBarOrReported() {
    int reported = 0;
    for (int seed = 0; seed < 40; seed++) {
      Case each = randomCase(new Random(seed), false);
      List<float[]> given = seed % 2 == 0 ? each.calibration : List.of();
      RoundedModel rounded =
          round(each, new PrecisionRequest(false, null, null, null, given, true, null));
      reported += rounded.meetsBar() ? 0 : 1;
      if (rounded.meetsBar()) {
        assertThat(unseenError(each, rounded))
            .as("seed %d", seed)
            .isLessThan(LogitError.BAR * 1.25);
      }
    }
    assertThat(reported).isLessThan(4);
  }

  @Test
  void pinnedBitsThatMissTheBarAreReportedWithTheirError() {
    Case each = randomCase(new Random(1), true);
    RoundedModel rounded =
        round(each, new PrecisionRequest(true, null, 3, null, each.calibration, true, null));
    assertThat(rounded.meetsBar()).isFalse();
    assertThat(rounded.integers().coding().bits()).isEqualTo(3);
    assertThat(rounded.error())
        .isBetween(unseenError(each, rounded) / 2, unseenError(each, rounded) * 2);
  }

  @Test
  void whereEightBitsAreEnoughOnlyACalibrationLowersThem() {
    Random random = new Random(2);
    Shape shape = new Shape(1, 4, 4);
    Network network = new Network(shape, List.of(gaussian(random, Geometry.dense(shape, 8))));
    List<float[]> images =
        Stream.generate(() -> row(shape, i -> random.nextInt(256) / 255f)).limit(ROWS).toList();
    Case each = new Case(network, images, images);
    IntegerGraph usual = RandomChains.rounded(network, 8).toGraph();
    assertThat(
            round(each, new PrecisionRequest(false, null, null, null, images, false, null))
                .integers())
        .usingRecursiveComparison()
        .isEqualTo(usual);
    assertThat(
            round(each, new PrecisionRequest(false, null, null, null, images, true, null))
                .integers()
                .logitBound())
        .isLessThan(usual.logitBound());
  }

  private static RoundedModel round(Case each, PrecisionRequest request) {
    return BitSearch.of(List.of(Graph.of(each.network)), request).get(0).round(1);
  }

  /** The plain relative L2 distance between the exact integers and the float chain. */
  private static double unseenError(Case each, RoundedModel rounded) {
    IntegerGraph integers = rounded.integers();
    IntegerEvaluator evaluator = new IntegerEvaluator(integers);
    List<float[]> inside = each.unseen.stream().filter(integers.coding()::covers).toList();
    assertThat(inside).hasSizeGreaterThan(ROWS * 9 / 10);
    double distance = 0;
    double length = 0;
    for (float[] row : inside) {
      double[] expected = each.network.evaluate(doubles(row));
      double[] actual = IntegerNetwork.scale(evaluator.logits(row), integers.logitScales());
      for (int i = 0; i < expected.length; i++) {
        distance += Math.pow(actual[i] - expected[i], 2);
        length += Math.pow(expected[i], 2);
      }
    }
    return Math.sqrt(distance / length);
  }

  /**
   * Each linear layer comes after a standardization, which is folded into it or is a layer itself.
   */
  private static Case randomCase(Random random, boolean values) {
    Shape shape =
        random.nextBoolean()
            ? new Shape(3 + random.nextInt(20), 1, 1)
            : new Shape(1 + random.nextInt(3), 4, 5);
    double[] units =
        random
            .doubles(shape.channels(), values ? -5 : -1.7, values ? 5 : -0.6)
            .map(e -> Math.pow(10, e))
            .toArray();
    double[] centres =
        Arrays.stream(units)
            .map(
                unit ->
                    values
                        ? unit * random.nextGaussian() * Math.pow(10, random.nextInt(3))
                        : random.nextInt(2) * random.nextDouble() * 0.7)
            .toArray();
    IntToDoubleFunction feature =
        i -> {
          double value =
              centres[i / shape.area()] + units[i / shape.area()] * random.nextGaussian();
          return values ? value : Math.round(255 * Math.max(0, Math.min(1, value))) / 255f;
        };
    List<float[]> rows = Stream.generate(() -> row(shape, feature)).limit(2 * ROWS).toList();
    List<Layer> layers = new ArrayList<>();
    Shape current = shape;
    for (int left = random.nextInt(3); left >= 0; left--) {
      Axis three = new Axis(3, 1, 1, 1, 1);
      Geometry geometry =
          left > 0 && current.area() > 1 && random.nextBoolean()
              ? new Geometry(current, 3, 1, three, three)
              : Geometry.dense(current, (left > 0 ? 4 : 1) + random.nextInt(6));
      Linear scaler = standardizing(current, layers, rows, shape);
      Linear linear = gaussian(random, geometry);
      layers.addAll(
          random.nextBoolean()
              ? List.of(scaler, linear)
              : List.of(linear.after(scaler.weights(), scaler.bias())));
      current = geometry.output();
      if (left > 0) {
        double[] gains =
            random.doubles(current.channels(), -2, 2).map(e -> Math.pow(10, e)).toArray();
        if (random.nextBoolean()) {
          layers.add(
              new Linear("gain", Geometry.pointwise(current), gains, new double[current.size()]));
        }
        layers.add(new Square("square"));
      }
    }
    return new Case(
        new Network(shape, layers), rows.subList(0, ROWS), rows.subList(ROWS, 2 * ROWS));
  }

  private static Linear standardizing(
      Shape shape, List<Layer> before, List<float[]> rows, Shape input) {
    double[] scale = new double[shape.channels()];
    Arrays.fill(scale, 1);
    List<Layer> layers = new ArrayList<>(before);
    layers.add(
        new Linear("same", Geometry.pointwise(shape), scale.clone(), new double[shape.size()]));
    Network network = new Network(input, layers);
    List<double[]> seen = rows.stream().map(row -> network.evaluate(doubles(row))).toList();
    double[] bias = new double[shape.size()];
    for (int channel = 0; channel < scale.length; channel++) {
      int from = channel * shape.area();
      double[] all =
          seen.stream()
              .flatMapToDouble(row -> Arrays.stream(row, from, from + shape.area()))
              .toArray();
      double mean = Arrays.stream(all).average().orElseThrow();
      scale[channel] =
          1
              / Math.sqrt(
                  Arrays.stream(all).map(x -> (x - mean) * (x - mean)).average().orElseThrow());
      Arrays.fill(bias, from, from + shape.area(), -mean * scale[channel]);
    }
    return new Linear("scaler", Geometry.pointwise(shape), scale, bias);
  }

  private static Linear gaussian(Random random, Geometry geometry) {
    double[] weights =
        DoubleStream.generate(() -> random.nextGaussian() / Math.sqrt(geometry.filterSize()))
            .limit(geometry.weightCount())
            .toArray();
    return new Linear(
        "linear", geometry, weights, random.doubles(geometry.output().size(), -0.5, 0.5).toArray());
  }

  private static float[] row(Shape shape, IntToDoubleFunction feature) {
    float[] row = new float[shape.size()];
    IntStream.range(0, row.length).forEach(i -> row[i] = (float) feature.applyAsDouble(i));
    return row;
  }

  private static double[] doubles(float[] row) {
    return IntStream.range(0, row.length).mapToDouble(i -> row[i]).toArray();
  }
}
