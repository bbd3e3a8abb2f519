package io.ffconv.benchmarks;

import io.ffconv.he.internal.ring.Kernels;
import java.util.Collection;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs benchmarks within this JVM, so that all kernels share one JIT profile, as in a job. */
final class Jmh {
  private Jmh() {}

  static ChainedOptionsBuilder options(String benchmark, boolean warm) {
    return new OptionsBuilder()
        .include(Pattern.quote(benchmark) + "$")
        .forks(0)
        .mode(Mode.AverageTime)
        .timeUnit(TimeUnit.MICROSECONDS)
        .warmupIterations(1)
        .warmupTime(TimeValue.milliseconds(warm ? 25 : 1000))
        .measurementIterations(7)
        .measurementTime(TimeValue.milliseconds(25))
        .shouldFailOnError(true)
        .verbosity(VerboseMode.SILENT);
  }

  static Collection<RunResult> run(ChainedOptionsBuilder options) throws RunnerException {
    return new Runner(options.build()).run();
  }

  static double bestMicros(RunResult result) {
    return result.getPrimaryResult().getStatistics().getMin();
  }

  static String describeJvm() {
    int bits = Kernels.preferred().vectorBits();
    return "Java "
        + Runtime.version()
        + ", "
        + (bits == 0 ? "scalar kernels" : bits + "-bit vectors");
  }
}
