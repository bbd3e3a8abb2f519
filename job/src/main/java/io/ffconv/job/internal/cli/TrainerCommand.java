package io.ffconv.job.internal.cli;

import io.ffconv.InputException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Unmatched;

/**
 * Lists a command of the trainer module in the help. In a checkout the ffconv script hands it to
 * that module, so this runs only where there is none.
 */
abstract class TrainerCommand extends Subcommand {
  @Unmatched List<String> arguments = new ArrayList<>();

  @Override
  void run(Terminal terminal) {
    throw new InputException(
        spec.name()
            + " needs PyTorch's native library, which this archive leaves out: run it from a checkout of FFConv");
  }

  @Command(name = "train", header = "Train or retrain a model (needs a checkout).")
  static final class Train extends TrainerCommand {}

  @Command(
      name = "prune",
      header = "Prune a model's filters, as a baseline for factorize (needs a checkout).")
  static final class Prune extends TrainerCommand {}
}
