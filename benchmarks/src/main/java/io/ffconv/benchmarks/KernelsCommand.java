package io.ffconv.benchmarks;

import static io.ffconv.benchmarks.KernelBenchmark.COLUMNS;
import static io.ffconv.benchmarks.KernelBenchmark.CONVERSION_TERMS;
import static io.ffconv.benchmarks.KernelBenchmark.DEGREE;
import static io.ffconv.benchmarks.KernelBenchmark.DOT_TERMS;
import static io.ffconv.benchmarks.KernelBenchmark.LOG_DEGREE;
import static io.ffconv.benchmarks.KernelBenchmark.ROWS;

import io.ffconv.he.internal.ring.Panel;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.RunnerException;
import picocli.CommandLine.Command;

/** The table of kernels. */
@Command(
    name = "kernels",
    description = "Compares each vector kernel with its scalar twin and the core's peak.")
final class KernelsCommand implements Callable<Integer> {
  private static final int ROUNDS = 6;

  /** Multiplications count those that the method needs, without its reductions. */
  private record Kernel(String label, String method, int multiplications) {}

  private static final int BUTTERFLIES = DEGREE / 2 * LOG_DEGREE;
  private static final int PRODUCTS = ROWS * COLUMNS * 2 * Panel.STRIP;
  private static final List<Kernel> KERNELS =
      List.of(
          new Kernel("NTT", "forward", 4 * BUTTERFLIES),
          new Kernel("inverse NTT", "inverse", 4 * BUTTERFLIES),
          new Kernel("pointwise dot product", "dot", 2 * DOT_TERMS * DEGREE),
          new Kernel("base conversion", "convert", 2 * CONVERSION_TERMS * DEGREE),
          new Kernel("matrix product", "matrix", PRODUCTS),
          new Kernel("matrix product, split", "splitMatrix", 2 * PRODUCTS),
          new Kernel("direct square", "square", 12 * COLUMNS * Panel.STRIP),
          new Kernel("unpacking", "unpack", 0));

  @Override
  public Integer call() throws IOException, RunnerException {
    Timings best = new Timings();
    for (int round = 0; round < ROUNDS; round++) {
      for (RunResult result : Jmh.run(Jmh.options("PeakBenchmark.multiplyAdds", round > 1))) {
        best.record("peak", Jmh.bestMicros(result));
      }
      for (Kernel kernel : KERNELS) {
        for (RunResult result :
            Jmh.run(Jmh.options("KernelBenchmark." + kernel.method(), round > 0))) {
          best.record(
              kernel.method() + result.getParams().getParam("kernels"), Jmh.bestMicros(result));
        }
      }
    }
    double peak = PeakBenchmark.MULTIPLY_ADDS / best.micros("peak");
    System.out.printf(
        Locale.ROOT, "%s, peak %.1f G multiply-adds a second%n%n", Jmh.describeJvm(), peak / 1000);
    System.out.println("| kernel | vector, µs | scalar, µs | speed-up | of peak |");
    System.out.println("| --- | ---: | ---: | ---: | ---: |");
    for (Kernel kernel : KERNELS) {
      double vector = best.micros(kernel.method() + "vector");
      double scalar = best.micros(kernel.method() + "scalar");
      System.out.printf(
          Locale.ROOT,
          "| %s | %.1f | %.1f | %.1f | %s |%n",
          kernel.label(),
          vector,
          scalar,
          scalar / vector,
          kernel.multiplications() == 0
              ? ""
              : Math.round(100 * kernel.multiplications() / vector / peak) + "%");
    }
    return 0;
  }
}
