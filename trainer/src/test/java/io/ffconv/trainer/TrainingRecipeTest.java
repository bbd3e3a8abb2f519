package io.ffconv.trainer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.ffconv.model.internal.lowrank.LearnedLayers;
import io.ffconv.model.internal.net.Shape;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The parts of training that need no native library. */
class TrainingRecipeTest {
  @Test
  void theLossIsCrossEntropyAndZeroWhereTheStudentAgreesWithItsTeacher() {
    float[] logits = {0, (float) Math.log(3)};
    List<Example> one = List.of(new Example(new float[0], 0, new float[] {5, 5 + logits[1]}));
    assertThat(Loss.ofLabels(2).of(one, logits).mean()).isCloseTo(Math.log(4), within(1e-6));
    assertThat(new Loss(2, 1, 3, new double[2]).of(one, logits).mean()).isCloseTo(0, within(1e-6));
  }

  @Test
  void aSingleLogitHasTheLogisticLoss() {
    List<Example> one = List.of(new Example(new float[0], 1));
    assertThat(Loss.ofLabels(1).of(one, new float[] {(float) Math.log(3)}).mean())
        .isCloseTo(-Math.log(0.75), within(1e-6));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void theLossGradientMatchesFiniteDifferences(int classLogits) {
    Loss loss = new Loss(classLogits, 0.7, 3, new double[] {2, 3, 4});
    List<Example> examples =
        List.of(
            new Example(new float[0], 1, new float[] {1, -2, 4}),
            new Example(new float[0], 0, new float[] {0, 3, 1}));
    float[] logits = {0.5f, 2, -1, 3, -0.25f, 1};
    float[] gradient = loss.of(examples, logits).gradient();
    for (int i = 0; i < logits.length; i++) {
      float[] above = logits.clone();
      float[] below = logits.clone();
      above[i] += 1f / 64;
      below[i] -= 1f / 64;
      double slope = 32 * (loss.of(examples, above).mean() - loss.of(examples, below).mean());
      assertThat((double) gradient[i]).isCloseTo(slope, within(1e-4));
    }
  }

  @Test
  void adamMovesByTheRateUnderASteadyGradient() {
    Parameter parameter = new Parameter(new float[] {1, 1});
    for (int update = 1; update <= 3; update++) {
      Adam.step(
          new Pass.Gradient(parameter, new float[] {40, -0.01f}, false, 0),
          UnaryOperator.identity(),
          update,
          0.1,
          0);
    }
    assertThat(parameter.values()).containsExactly(new float[] {0.7f, 1.3f}, within(1e-4f));
  }

  @Test
  void thePapersScheduleDecaysAfterEachEpochAndTheCycleEndsNearZero() {
    assertThat(RateSchedule.EXPONENTIAL.factor(9, 10, 100, 0.97)).isEqualTo(1);
    assertThat(RateSchedule.EXPONENTIAL.factor(20, 10, 100, 0.97)).isCloseTo(0.9409, within(1e-12));
    assertThat(RateSchedule.CYCLE.factor(0, 10, 100, 0.97)).isBetween(0.001, 0.02);
    assertThat(RateSchedule.CYCLE.factor(50, 10, 100, 0.97)).isBetween(0.99, 1.0);
    assertThat(RateSchedule.CYCLE.factor(999, 10, 100, 0.97)).isBetween(1e-6, 0.001);
  }

  @Test
  void batchesInterleaveChannelsAndMirrorSomeRows() {
    List<Example> copies = Collections.nCopies(20, new Example(new float[] {1, 2, 3, 4}, 0));
    float[] pixels = Batch.augmented(new Shape(2, 1, 2), copies, 0, true, new Random(1)).pixels();
    assertThat(IntStream.range(0, 20).mapToObj(i -> Arrays.copyOfRange(pixels, 4 * i, 4 * i + 4)))
        .containsOnly(new float[] {1, 3, 2, 4}, new float[] {2, 4, 1, 3});
  }

  @Test
  void theArchitecturesHaveThePapersSizes() {
    assertThat(outputs(Architecture.TINYNET)).containsExactly(8064, 10);
    assertThat(outputs(Architecture.WIDENET)).containsExactly(16268, 4075, 10);
    assertThat(outputs(Architecture.CRYPTONETS)).containsExactly(845, 100, 10);
    assertThat(outputs(Architecture.DEEPNET)).hasSize(7);
  }

  private static List<Integer> outputs(Architecture architecture) {
    return LearnedLayers.of(architecture.build(architecture.usualInput(), 10, new Random(1)))
        .stream()
        .map(layer -> layer.geometry().output().size())
        .toList();
  }
}
