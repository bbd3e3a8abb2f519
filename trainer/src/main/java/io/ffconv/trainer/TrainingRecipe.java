package io.ffconv.trainer;

import io.ffconv.InputException;
import java.util.List;
import picocli.CommandLine.Option;

/** The options that say how to learn. */
final class TrainingRecipe {
  /** What --optimizer accepts. */
  enum OptimizerName {
    ADAM,
    MUON
  }

  static final double DEFAULT_RATE = 2e-3;

  @Option(names = "--epochs", paramLabel = "N", description = "Passes over the images (12).")
  int epochs = 12;

  @Option(names = "--batch-size", paramLabel = "N", description = "Images in a step (128).")
  int batchSize = 128;

  @Option(names = "--optimizer", paramLabel = "adam|muon", description = "Both mean Adam.")
  OptimizerName optimizer = OptimizerName.ADAM;

  @Option(
      names = "--schedule",
      paramLabel = "cycle|exponential",
      description = "Warm up and fall to zero (default), or the paper's decay after each epoch.")
  RateSchedule schedule = RateSchedule.CYCLE;

  @Option(names = "--learning-rate", paramLabel = "X", description = "The peak rate (0.002).")
  double learningRate = DEFAULT_RATE;

  @Option(
      names = "--rate-decay",
      paramLabel = "X",
      description = "The exponential schedule's factor for each epoch (0.97).")
  double rateDecay = 0.97;

  @Option(
      names = "--weight-decay",
      paramLabel = "X",
      description = "Decoupled decay of the hidden layers' filters (0.05).")
  double weightDecay = 0.05;

  @Option(names = "--clip", paramLabel = "X", description = "The largest gradient norm (2).")
  double clip = 2;

  @Option(
      names = "--shift",
      paramLabel = "PIXELS",
      description = "Move each image at random by up to this much (1; 0 with --values).")
  int shift = 1;

  @Option(names = "--flip", description = "Mirror half of the images, left to right.")
  boolean flip;

  @Option(
      names = "--whiten",
      description =
          "Let the first layer learn as if its inputs were uncorrelated; suits photographs.")
  boolean whiten;

  @Option(
      names = "--freeze",
      paramLabel = "N",
      description = "Leave the first N convolutions or dense layers as they are.")
  int freeze;

  @Option(names = "--seed", paramLabel = "N", description = "Fixes every random choice (1).")
  long seed = 1;

  /** The weight of the penalty on quadratics' inputs that are out of reach. */
  double rangePenalty;

  void check() {
    require(epochs >= 1 && epochs <= 100_000, "--epochs must be from 1 to 100000");
    require(batchSize >= 2, "--batch-size must be at least 2");
    require(learningRate > 0 && Double.isFinite(learningRate), "--learning-rate must be above 0");
    require(rateDecay > 0 && rateDecay <= 1, "--rate-decay must be above 0 and at most 1");
    require(weightDecay >= 0 && Double.isFinite(weightDecay), "--weight-decay must be 0 or more");
    require(clip > 0, "--clip must be above 0");
    require(shift >= 0 && shift <= 1000, "--shift must be from 0 to 1000");
    require(freeze >= 0, "--freeze must be 0 or more");
    require(
        !whiten || freeze == 0,
        "--freeze would keep the first layer from training, which --whiten is for");
  }

  static void require(boolean condition, String message) {
    if (!condition) {
      throw new InputException(message);
    }
  }

  double rate(int step, int stepsPerEpoch) {
    return learningRate * schedule.factor(step, stepsPerEpoch, epochs, rateDecay);
  }

  /** What a resumed run must share with the first. Rates may change, to get past a divergence. */
  String identity() {
    return List.of(epochs, batchSize, schedule, shift, flip, whiten, freeze, seed).toString();
  }
}
