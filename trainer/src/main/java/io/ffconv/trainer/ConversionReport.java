package io.ffconv.trainer;

import io.ffconv.InputException;
import io.ffconv.compiler.internal.search.CompileOptions;
import io.ffconv.compiler.internal.search.Compiled;
import io.ffconv.compiler.internal.search.Planner;
import io.ffconv.model.internal.onnx.Imported;
import io.ffconv.plan.internal.ServerPlan;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** The table with which convert ends: a model and its conversion, side by side. */
final class ConversionReport {
  /** Fewer than compile takes, since the table only estimates. */
  private static final int CALIBRATION = 500;

  private static final String ROW = "%-9s  %8s  %9s  %11s  %6s  %12s  %15s";

  private final Data data;
  private final CompileOptions options;
  private final Consumer<String> notices;

  ConversionReport(Data data, long images, boolean values, Consumer<String> notices) {
    this.data = data;
    this.notices = notices;
    List<float[]> typical =
        data.training().stream().limit(CALIBRATION).map(Example::values).toList();
    options = CompileOptions.builder().images(images).values(values).calibration(typical).build();
  }

  /** Both models must take the inputs as the data has them. */
  List<String> lines(Imported original, Imported converted) {
    boolean tested = !data.test().isEmpty();
    boolean heldOut = tested || !data.validation().isEmpty();
    List<Example> examples = tested ? data.test() : heldOut ? data.validation() : data.training();
    Student before = Rescaling.preserving(original.graph(), data.sample());
    List<float[]> reference = Inference.logits(before, examples);
    List<float[]> logits =
        Inference.logits(Rescaling.preserving(converted.graph(), data.sample()), examples);
    Scores scores = new Scores(examples, before.classLogits(), reference);
    notices.accept("planning both models");
    return List.of(
        "",
        ROW.formatted(
            "",
            "accuracy",
            "agreement",
            "logit error",
            "scheme",
            "CPU an image",
            "upload an image"),
        row("original", scores, reference, original),
        row("converted", scores, logits, converted),
        "",
        "Scored in the clear on %d %s inputs. Costs are the planner's estimates for %d images."
            .formatted(
                examples.size(),
                tested ? "test" : heldOut ? "validation" : "training",
                options.images()));
  }

  private String row(String name, Scores scores, List<float[]> logits, Imported model) {
    List<String> cells = new ArrayList<>(List.of(name));
    cells.addAll(scores.of(logits));
    try {
      Compiled compiled = Planner.compile(model, options);
      compiled.warnings().forEach(warning -> notices.accept("the " + name + " model: " + warning));
      ServerPlan plan = compiled.plan();
      long batches = options.request().batches(plan.client().imagesPerBatch());
      double share = (double) batches / options.images();
      cells.add(plan.client().scheme().name().toUpperCase(Locale.ROOT));
      cells.add(format("%,.2f ms", 1000 * share * plan.summary().secondsPerBatch()));
      cells.add(format("%,.1f kB", share * plan.client().uploadBytesPerBatch() / 1000));
    } catch (InputException noPlan) {
      notices.accept("the " + name + " model has no plan: " + noPlan.getMessage());
      cells.addAll(List.of("none", "-", "-"));
    }
    return ROW.formatted(cells.toArray());
  }

  private static String format(String pattern, double number) {
    return String.format(Locale.ROOT, pattern, number);
  }

  /** Measures logits against the labels, and against the original's logits. */
  private record Scores(List<Example> examples, int classLogits, List<float[]> reference) {
    /** The error is the root mean square distance, over the root mean square of the original. */
    List<String> of(List<float[]> logits) {
      List<Example> asOriginal = new ArrayList<>();
      double distance = 0;
      double size = 0;
      for (int i = 0; i < logits.size(); i++) {
        float[] own = logits.get(i);
        float[] wanted = reference.get(i);
        asOriginal.add(new Example(new float[0], Inference.classOf(wanted, classLogits)));
        distance += Floats.sumOfSquares(Floats.generate(own.length, c -> own[c] - wanted[c]));
        size += Floats.sumOfSquares(wanted);
      }
      double error = 100 * Math.sqrt(distance / size);
      return List.of(
          Data.isLabelled(examples)
              ? format("%.2f%%", Inference.accuracy(logits, classLogits, examples))
              : "-",
          format("%.2f%%", Inference.accuracy(logits, classLogits, asOriginal)),
          error < 1000 ? format("%.1f%%", error) : "runs away");
    }
  }
}
