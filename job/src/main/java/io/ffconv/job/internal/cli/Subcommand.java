package io.ffconv.job.internal.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What all commands share: help, and a terminal. */
@Command(
    sortOptions = false,
    sortSynopsis = false,
    abbreviateSynopsis = true,
    requiredOptionMarker = '*',
    optionListHeading = "%nOptions (* required):%n",
    parameterListHeading = "%n",
    descriptionHeading = "%n",
    usageHelpWidth = 100)
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
abstract class Subcommand implements Runnable {
  @Spec CommandSpec spec;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      order = Integer.MAX_VALUE,
      description = "Show this help.")
  boolean help;

  abstract void run(Terminal terminal);

  @Override
  public final void run() {
    run(new Terminal(spec.commandLine().getOut(), spec.commandLine().getErr()));
  }
}
