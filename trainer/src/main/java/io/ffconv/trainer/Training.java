package io.ffconv.trainer;

import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.DoubleConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Takes a student through epochs. What an epoch does depends only on the seed and its number. */
final class Training {
  /** The loss or its gradient has left the range from which training recovers. */
  static final class DivergedException extends RuntimeException {
    DivergedException(String message) {
      super(message);
    }
  }

  /** The student after an epoch, and its mean loss during it. */
  record Epoch(Student student, double loss) {}

  /** Guessing among a thousand classes costs 7. */
  private static final double HOPELESS_LOSS = 1000;

  private static final double UNDAMPED_HIDDEN_INPUTS = 1200;
  private static final double UNDAMPED_LAST_INPUTS = 500;

  private final TrainingRecipe recipe;
  private final Loss loss;
  private final Compression compression;
  private final List<Example> examples;
  private final Optional<Teacher> watching;
  private final int steps;
  private @Nullable Whitening whitening;

  /** A teacher who is {@code watching} answers for each batch as it is, shifted and mirrored. */
  Training(
      TrainingRecipe recipe,
      Loss loss,
      Compression compression,
      List<Example> examples,
      Optional<Teacher> watching) {
    this.watching = watching;
    this.recipe = recipe;
    this.loss = loss;
    this.compression = compression;
    this.examples = examples;
    steps = Math.max(1, examples.size() / recipe.batchSize);
  }

  /** Runs an epoch, counted from 0, and reports the fraction done after each step. */
  Epoch run(Student start, int epoch, DoubleConsumer progress) {
    Random random = new Random(new SplittableRandom(recipe.seed * 1_000_003 + epoch).nextLong());
    List<Example> order = new ArrayList<>(examples);
    Collections.shuffle(order, random);
    Shape shape = start.input();
    if (recipe.whiten && whitening == null) {
      whitening = new Whitening(start, examples);
    }
    Student student = start;
    double sum = 0;
    for (int i = 0; i < steps; i++) {
      // The remainder is spread over all batches: a small last one would have wild statistics.
      List<Example> some = order.subList(boundary(i), boundary(i + 1));
      Batch batch = Batch.augmented(shape, some, recipe.shift, recipe.flip, random);
      int step = epoch * steps + i;
      student =
          compression
              .beforeStep(student, new Compression.Clock(step, steps, steps * recipe.epochs))
              .afterUpdate();
      List<Example> taught = watching.map(teacher -> teacher.taught(some, batch)).orElse(some);
      sum += learn(student, batch, taught, recipe.rate(step, steps));
      progress.accept((i + 1.0) / steps);
    }
    double mean = sum / steps;
    if (mean > HOPELESS_LOSS) {
      throw new DivergedException(String.format(Locale.ROOT, "the mean loss is %.3g", mean));
    }
    return new Epoch(student, mean);
  }

  /**
   * Adam moves every weight by about the rate, so a filter's result moves in proportion to its
   * inputs. The last layer bears less, since no normalization follows it.
   */
  private static double damping(Pass.Gradient gradient) {
    double undamped = gradient.hiddenFilters() ? UNDAMPED_HIDDEN_INPUTS : UNDAMPED_LAST_INPUTS;
    return undamped / Math.max(undamped, gradient.fanIn());
  }

  private UnaryOperator<float[]> basis(Student student, Pass.Gradient gradient) {
    return whitening != null && gradient.parameter().equals(Whitening.weights(student))
        ? whitening::apply
        : UnaryOperator.identity();
  }

  private int boundary(int batch) {
    return (int) ((long) batch * examples.size() / steps);
  }

  private double learn(Student student, Batch batch, List<Example> some, double rate) {
    if (whitening != null && student.updates() == 1) {
      whitening.normalize(student);
    }
    Pass.Result result;
    try (Pass pass = new Pass()) {
      int frozen = student.blockAfter(recipe.freeze);
      result =
          pass.learn(student, frozen, batch, logits -> loss.of(some, logits), recipe.rangePenalty);
    }
    double norm =
        Math.sqrt(
            result.gradients().stream().mapToDouble(g -> Floats.sumOfSquares(g.values())).sum());
    if (!Double.isFinite(result.loss() + norm)) {
      throw new DivergedException("the loss or its gradient is no longer finite");
    }
    float clipping = (float) (norm > recipe.clip ? recipe.clip / norm : 1);
    for (Pass.Gradient gradient : result.gradients()) {
      float[] values = gradient.values();
      for (int i = 0; i < values.length; i++) {
        values[i] *= clipping;
      }
      double decay = gradient.hiddenFilters() ? recipe.weightDecay : 0;
      Adam.step(
          gradient, basis(student, gradient), student.updates(), rate * damping(gradient), decay);
    }
    return result.loss();
  }
}
