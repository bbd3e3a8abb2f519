package io.ffconv.model.internal.net;

import static io.ffconv.model.internal.net.RandomNetworks.relativeError;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ffconv.InputException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class NetworkTest {
  @Test
  void convolvesAsWorkedByHand() {
    Geometry geometry =
        new Geometry(new Shape(1, 2, 3), 1, 1, new Axis(2, 1, 1, 1, 0), new Axis(2, 2, 2, 0, 2));
    Linear layer =
        new Linear("conv", geometry, new double[] {1, 10, 100, 1000}, new double[] {0, 0, 0, 0.5});
    assertThat(layer.apply(new double[] {1, 2, 3, 4, 5, 6}))
        .containsExactly(3100, 300, 6431, 603.5);
  }

  @Test
  void normalizingHappensBeforePadding() {
    Random random = new Random(1);
    for (int trial = 0; trial < 200; trial++) {
      Network network = RandomNetworks.network(random);
      Shape input = network.input();
      double[] mean = random.doubles(input.channels()).toArray();
      double[] std = {0.1 + random.nextDouble()};
      double[] x = random.doubles(input.size()).toArray();
      double[] normalized = new double[x.length];
      Arrays.setAll(normalized, i -> (x[i] - mean[i / input.area()]) / std[0]);
      assertThat(
              relativeError(
                  network.normalized(mean, std).evaluate(x), network.evaluate(normalized)))
          .isLessThan(1e-10);
    }
  }

  @Test
  void refusesImpossibleNormalization() {
    Shape input = new Shape(3, 2, 2);
    Network network =
        new Network(
            input,
            List.of(RandomNetworks.linear(new Random(2), "dense", Geometry.dense(input, 2))));
    assertThatThrownBy(() -> network.normalized(new double[2], new double[] {1}))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("mean has 2 values");
    assertThatThrownBy(() -> network.normalized(new double[1], new double[1]))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("std must be positive");
  }

  @Test
  void fusionIsExactAndAlwaysPossibleWithoutOuterPadding() {
    Random random = new Random(3);
    int paddedAndFused = 0;
    for (int trial = 0; trial < 5000; trial++) {
      Linear first =
          RandomNetworks.linear(
              random, "a", RandomNetworks.geometry(random, RandomNetworks.shape(random)));
      Geometry outer = RandomNetworks.geometry(random, first.geometry().output());
      Linear second = RandomNetworks.linear(random, "b", outer);
      boolean padded =
          Stream.of(outer.vertical(), outer.horizontal())
              .anyMatch(axis -> axis.padBefore() + axis.padAfter() > 0);
      Optional<Linear> fused = Fusion.fuse(first, second);
      if (fused.isEmpty()) {
        assertThat(padded).as("trial %d", trial).isTrue();
        continue;
      }
      paddedAndFused += padded ? 1 : 0;
      double[] x = random.doubles(first.geometry().input().size()).toArray();
      assertThat(fused.get().geometry().output()).isEqualTo(outer.output());
      assertThat(relativeError(fused.get().apply(x), second.apply(first.apply(x))))
          .as("trial %d", trial)
          .isLessThan(1e-10);
    }
    assertThat(paddedAndFused).isGreaterThan(500);
  }

  @Test
  void doesNotFuseIntoAHugeLayer() {
    Shape input = new Shape(256, 32, 32);
    Random random = new Random(4);
    Linear narrow =
        RandomNetworks.linear(random, "a", new Geometry(input, 1, 1, Axis.POINT, Axis.POINT));
    Linear dense =
        RandomNetworks.linear(random, "b", Geometry.dense(narrow.geometry().output(), 100));
    assertThat(Fusion.fuse(narrow, dense)).isEmpty();
  }
}
