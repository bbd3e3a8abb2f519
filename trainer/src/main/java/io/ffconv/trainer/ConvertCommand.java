package io.ffconv.trainer;

import static io.ffconv.trainer.TrainingRecipe.require;

import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.onnx.AveragedPooling;
import io.ffconv.model.internal.onnx.OnnxReader;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "convert",
    sortOptions = false,
    abbreviateSynopsis = true,
    description = {
      "Replaces each activation by a quadratic for each channel, and max pooling by average pooling, while retraining with the original as the teacher. Labels are optional. Writes ONNX, and compares the two models' accuracy and cost.",
      "",
      "  ffconv convert relu.onnx --input photos --out fast.onnx"
    })
@SuppressWarnings("NullAway.Init") // picocli sets what is required.
final class ConvertCommand extends TrainingCommand {
  /** A small set gets smaller batches and more epochs, so that the swap has time. */
  private static final int LEAST_STEPS = 2000;

  private static final int WANTED_BATCHES = 32;
  private static final int LEAST_BATCH = 32;
  private static final int MOST_EPOCHS = 200;

  @Parameters(paramLabel = "MODEL", description = "The ONNX model.")
  Path model;

  @Option(
      names = "--range-penalty",
      order = -9,
      paramLabel = "X",
      description = "How hard each quadratic's inputs are held to the range that they had (1).")
  double rangePenalty = 1;

  @Option(
      names = "--images",
      order = -8,
      paramLabel = "N",
      description = "The size of a dataset, for the closing estimates of cost (1000).")
  long datasetSize = 1000;

  @Override
  Start start() {
    require(
        rangePenalty >= 0 && Double.isFinite(rangePenalty), "--range-penalty must be 0 or more");
    require(datasetSize >= 1, "--images must be at least 1");
    Graph original = read(model);
    Optional<Graph> averaged = AveragedPooling.read(model).map(g -> g.normalized(mean, std));
    Data data = images.readWithAnyLabels(original, this::notice);
    Batch sample = data.sample();
    Student student =
        averaged
            .map(graph -> Rescaling.imitating(graph, original, sample))
            .orElseGet(() -> Rescaling.preserving(original, sample));
    require(
        averaged.isPresent() || ActivationSwap.isNeededBy(student),
        model + ": has no max pooling, and no activation but quadratics; compile it as it is");
    suitRecipeTo(data.training().size());
    recipe.rangePenalty = rangePenalty;
    return new Start(
        data,
        ActivationSwap.prepared(student, sample),
        new ActivationSwap(),
        List.of("convert", fingerprint(original)).toString(),
        Optional.of(original));
  }

  private void suitRecipeTo(int examples) {
    if (!isGiven("--batch-size")) {
      recipe.batchSize =
          Math.min(recipe.batchSize, Math.max(LEAST_BATCH, examples / WANTED_BATCHES));
    }
    if (!isGiven("--epochs")) {
      int steps = Math.max(1, examples / recipe.batchSize);
      recipe.epochs = Math.max(recipe.epochs, Math.min(MOST_EPOCHS, LEAST_STEPS / steps));
    }
  }

  @Override
  List<String> report(Student student, Data data) {
    return new ConversionReport(data, datasetSize, images.values, this::notice)
        .lines(
            OnnxReader.read(model).normalized(mean, std),
            OnnxReader.read(outputs.out).normalized(mean, std));
  }
}
