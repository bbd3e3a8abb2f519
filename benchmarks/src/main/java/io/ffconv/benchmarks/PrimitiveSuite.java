package io.ffconv.benchmarks;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.RunnerException;

/** The rows for single operations. Like the peer, each takes the best of seven short rounds. */
final class PrimitiveSuite implements Suite {
  private record Operation(String label, String method, String peerName, double target) {}

  private static final List<Operation> OPERATIONS =
      List.of(
          new Operation("NTT", "ntt", "ntt", 1),
          new Operation("rotate", "rotate", "rotate", 1.3),
          new Operation("square and relinearize", "squareRelinearize", "square-relinearize", 2.5),
          new Operation("scalar multiply-add", "convPack", "scalar-multiply-add", 6),
          new Operation("encrypt", "encrypt", "encrypt", 2),
          new Operation("decrypt", "decrypt", "decrypt", 1));
  private static final List<Integer> DEGREES = List.of(8192, 16384);

  private final Timings ours = new Timings();
  private boolean warm;

  @Override
  public void measure() throws RunnerException {
    for (Operation operation : OPERATIONS) {
      String benchmark = PrimitiveBenchmark.class.getName() + "." + operation.method();
      for (RunResult result : Jmh.run(Jmh.options(benchmark, warm))) {
        int degree = Integer.parseInt(result.getParams().getParam("degree"));
        int calls =
            operation.method().equals("convPack")
                ? PrimitiveBenchmark.ConvPack.products(degree)
                : 1;
        ours.record(Timings.name(degree, operation.peerName()), Jmh.bestMicros(result) / calls);
      }
    }
    warm = true;
  }

  @Override
  public List<Comparison> against(Timings peer) throws IOException {
    List<Comparison> rows = new ArrayList<>();
    for (Operation operation : OPERATIONS) {
      for (int degree : DEGREES) {
        String name = Timings.name(degree, operation.peerName());
        String work = operation.label() + ", N = " + degree;
        rows.add(new Comparison(work, peer.micros(name), ours.micros(name), operation.target()));
      }
    }
    return rows;
  }
}
