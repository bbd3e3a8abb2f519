package io.ffconv.model.internal.integer;

import static io.ffconv.model.internal.net.RandomNetworks.relativeError;
import static io.ffconv.model.internal.net.RandomNetworks.unitScale;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ffconv.InputException;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Layer;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.RandomNetworks;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.model.internal.net.Square;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class QuantizerTest {
  private static final Shape INPUT = new Shape(2, 6, 6);
  private static final Axis THREE = new Axis(3, 1, 1, 1, 1);

  private final Random random = new Random(1);
  private final Linear conv =
      RandomNetworks.linear(random, "conv", new Geometry(INPUT, 6, 1, THREE, THREE));
  private final Linear dense =
      RandomNetworks.linear(random, "dense", Geometry.dense(conv.geometry().output(), 20));

  /** Shares its arrays with the layers above, which tests change. */
  private final Network small = new Network(INPUT, List.of(conv, new Square("square"), dense));

  @Test
  void randomNetworksAreCloseAtSixteenBits() {
    for (int trial = 0; trial < 300; trial++) {
      assertThat(error(RandomNetworks.network(random), 16)).as("trial %d", trial).isLessThan(0.01);
    }
  }

  @Test
  void weightsFitTheirBitsAndPrunedOnesStayZero() {
    Arrays.setAll(dense.weights(), i -> i % 3 == 0 ? 0 : dense.weights()[i]);
    for (int bits = 2; bits <= 16; bits++) {
      int[] weights =
          ((IntegerLinear) RandomNetworks.rounded(small, bits).layers().get(2)).weights();
      assertThat(Arrays.stream(weights).map(Math::abs).max()).hasValue((1 << (bits - 1)) - 1);
      assertThat(IntStream.range(0, weights.length / 3).map(i -> weights[3 * i]).toArray())
          .containsOnly(0);
    }
  }

  @Test
  void aFilterPrunedToOneWeightDoesNotCrowdOutTheOthers() {
    Arrays.fill(conv.weights(), 1, conv.geometry().filterSize(), 0);
    conv.weights()[0] = 1;
    Arrays.fill(conv.bias(), 0, INPUT.area(), 0);
    assertThat(error(small, 8)).isLessThan(0.05);
  }

  @Test
  void poolingWeightsBecomeOne() {
    Axis two = new Axis(2, 2, 1, 0, 0);
    Geometry geometry = new Geometry(conv.geometry().output(), 6, 6, two, two);
    double[] quarters = new double[geometry.weightCount()];
    Arrays.fill(quarters, 0.25);
    Linear pool =
        new Linear("pool", geometry, quarters, random.doubles(geometry.output().size()).toArray());
    Linear head = RandomNetworks.linear(random, "head", Geometry.dense(geometry.output(), 10));
    Network network = new Network(INPUT, List.of(conv, new Square("square"), pool, head));
    assertThat(((IntegerLinear) RandomNetworks.rounded(network, 8).layers().get(2)).weights())
        .containsOnly(1);
    assertThat(error(network, 8)).isLessThan(0.03);
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "0, 3", "1e-30, 0", "1e-30, 3", "1e-7, 3", "1e-3, 3", "1e-2, 3", "1e-300, 3"})
  void deadAndSteadyChannelsCostNeitherAccuracyNorBits(double weightScale, double bias) {
    int healthyBits = RandomNetworks.rounded(small, 8).toGraph().logitBound().bitLength();
    for (int tap = 0; tap < conv.geometry().filterSize(); tap++) {
      conv.weights()[tap] *= weightScale;
    }
    Arrays.fill(conv.bias(), 0, INPUT.area(), bias);
    assertThat(error(small, 8)).isLessThan(0.03);
    assertThat(RandomNetworks.rounded(small, 8).toGraph().logitBound().bitLength())
        .isLessThanOrEqualTo(healthyBits + 2);
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-35, 1e35})
  void extremeScalesCancel(double scale) {
    Arrays.setAll(conv.weights(), i -> conv.weights()[i] * scale);
    Arrays.setAll(conv.bias(), i -> conv.bias()[i] * scale);
    Arrays.setAll(dense.weights(), i -> dense.weights()[i] / scale / scale);
    assertThat(error(small, 8)).isLessThan(0.03);
  }

  @Test
  void aNetworkOfZerosGivesItsLastBias() {
    Arrays.fill(conv.weights(), 0);
    Arrays.fill(conv.bias(), 0);
    dense.bias()[0] = 0;
    assertThat(error(small, 8)).isLessThan(1e-4);
  }

  @Test
  void refusesTooManySquaresByName() {
    List<Layer> layers = new ArrayList<>(List.of(conv));
    for (int i = 1; i <= 12; i++) {
      layers.add(new Square("act" + i));
      layers.add(
          RandomNetworks.linear(
              random, "conv" + i, new Geometry(conv.geometry().output(), 6, 1, THREE, THREE)));
    }
    assertThatThrownBy(() -> RandomNetworks.rounded(new Network(INPUT, layers), 8))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("act1,", "act12", "fewer squares");
  }

  @Test
  void refusesImpossibleWidthsAndWeights() {
    assertThatThrownBy(() -> RandomNetworks.rounded(small, 1))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("weight bits");
    dense.weights()[5] = Double.NaN;
    assertThatThrownBy(() -> RandomNetworks.rounded(small, 8))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("'dense'");
  }

  /** The relative error over the logits of a few images. */
  private double error(Network network, int weightBits) {
    IntegerNetwork rounded = RandomNetworks.rounded(network, weightBits);
    IntegerEvaluator evaluator = new IntegerEvaluator(rounded);
    List<byte[]> images =
        Stream.generate(() -> RandomNetworks.image(random, network.input())).limit(4).toList();
    return relativeError(
        images.stream()
            .flatMapToDouble(image -> Arrays.stream(scaled(rounded, evaluator.logits(image))))
            .toArray(),
        images.stream()
            .flatMapToDouble(image -> Arrays.stream(network.evaluate(unitScale(image))))
            .toArray());
  }

  static double[] scaled(IntegerNetwork network, BigInteger[] logits) {
    return IntStream.range(0, logits.length)
        .mapToDouble(i -> logits[i].doubleValue() * network.logitScales()[i])
        .toArray();
  }
}
