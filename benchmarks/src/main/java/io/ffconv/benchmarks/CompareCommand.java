package io.ffconv.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.RunnerException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Takes turns with the peer, so that both sides meet the same machine. */
@Command(
    name = "compare",
    description = "Runs a peer's timing program and ours in turn, and prints the ratios.")
final class CompareCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "PEER",
      description = "A program such as benchmarks/peer/seal_timings.cpp, built.")
  Path peerProgram = Path.of("");

  @Option(
      names = "--rounds",
      description = "Turns for each side; the best time counts. Default: 5.")
  int rounds = 5;

  @Option(names = "--chart", paramLabel = "FILE", description = "Also draws the ratios, as SVG.")
  @Nullable Path chart;

  @Option(
      names = "--models",
      paramLabel = "DIR",
      description =
          "Also times ffconv-tinynet.onnx, ffconv-widenet.onnx and cryptonets.onnx from here.")
  @Nullable Path models;

  @Override
  public Integer call() throws IOException, InterruptedException, RunnerException {
    if (rounds < 1) {
      throw new IOException("--rounds must be at least 1");
    }
    List<Suite> suites = new ArrayList<>(List.of(new PrimitiveSuite()));
    if (models != null) {
      suites.add(new NetworkSuite(models));
    }
    Timings peer = new Timings();
    for (int round = 1; round <= rounds; round++) {
      System.err.println("round " + round + " of " + rounds);
      peer.recordRunOf(peerProgram);
      for (Suite suite : suites) {
        suite.measure();
      }
    }
    List<Comparison> rows = new ArrayList<>();
    for (Suite suite : suites) {
      rows.addAll(suite.against(peer));
    }
    System.out.print(Jmh.describeJvm() + "\n\n" + Comparison.table(rows));
    if (chart != null) {
      Files.writeString(chart, Chart.svg(rows));
    }
    return 0;
  }
}
