package io.ffconv.job.internal.spark;

import io.ffconv.InputException;
import io.ffconv.JobSummary;
import io.ffconv.Split;
import io.ffconv.job.internal.report.Units;
import io.ffconv.job.internal.spark.JobRequest.OnExisting;
import java.time.Instant;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;

/** The class that spark-submit starts. */
@Command(
    name = "submit.sh [SPARK-SUBMIT OPTIONS] --",
    sortOptions = false,
    sortSynopsis = false,
    description = {
      "Scores an encrypted dataset on Spark, by default in local[8].",
      "Each path may be a Hadoop URI."
    })
@SuppressWarnings("NullAway.Init") // picocli sets the required options.
public final class JobMain implements Runnable {
  @Option(names = "--plan", required = true, paramLabel = "FILE", description = "server.plan")
  private String plan;

  @Option(names = "--keys", required = true, paramLabel = "FILE", description = "evaluation.key")
  private String keys;

  @Option(
      names = "--input",
      required = true,
      paramLabel = "DIR",
      description = "The encrypted dataset.")
  private String input;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "DIR",
      description = "Where the result and the report go.")
  private String output;

  @Option(
      names = "--split",
      paramLabel = "auto|images|layers",
      description = "Whole batches to each task, or each layer across tasks. Default: auto.")
  private Split split = Split.AUTO;

  @Option(names = "--resume", description = "Score only what the output lacks.")
  private boolean resume;

  @Option(names = "--overwrite", description = "Replace an earlier result.")
  private boolean overwrite;

  @Option(names = "--verbose", description = "Show Spark's own log, and stack traces.")
  private boolean verbose;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  @SuppressWarnings("UnusedVariable") // picocli reads it.
  private boolean help;

  private JobMain() {}

  public static void main(String[] args) {
    JobMain job = new JobMain();
    int status =
        new CommandLine(job)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler(
                (e, arguments) -> refuse(e.getMessage() + " (see submit.sh --help)"))
            .setExecutionExceptionHandler((e, command, parsed) -> job.explain(e))
            .execute(args);
    // YARN takes any System.exit for a failure, so success just returns.
    if (status != ExitCode.OK) {
      System.exit(status);
    }
  }

  @Override
  public void run() {
    Instant start = Instant.now();
    if (resume && overwrite) {
      throw new InputException("--resume and --overwrite exclude each other");
    }
    OnExisting onExisting =
        resume ? OnExisting.RESUME : overwrite ? OnExisting.OVERWRITE : OnExisting.REFUSE;
    JobRequest request = new JobRequest(plan, keys, input, output, split, onExisting);
    SparkConf conf = SparkSettings.forOwnApplication(new SparkConf());
    if (verbose) {
      conf.set("spark.log.level", "INFO");
    } else if (System.getProperty("log4j2.configurationFile") == null) {
      conf.setIfMissing("spark.log.level", "WARN");
    }
    try (JavaSparkContext spark = new JavaSparkContext(conf)) {
      JobSummary summary = Driver.run(spark, request, System.err::println, start);
      System.out.printf(
          "Scored %s in %s: %s%n",
          Units.count(summary.images(), "image"),
          Units.duration(summary.wallTime().toMillis() / 1e3),
          output);
    }
  }

  private int explain(Exception failure) {
    if (failure instanceof InputException) {
      return refuse(String.valueOf(failure.getMessage()));
    }
    if (verbose) {
      failure.printStackTrace(System.err);
    }
    System.err.println("ffconv: the job failed: " + Monitor.firstLine(failure.toString()));
    System.err.println("Finished batches are kept for --resume. --verbose shows more.");
    return ExitCode.SOFTWARE;
  }

  private static int refuse(String message) {
    System.err.println("ffconv: " + message);
    return ExitCode.USAGE;
  }
}
