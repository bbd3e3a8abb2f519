package io.ffconv.benchmarks;

import java.io.IOException;
import java.util.List;
import org.openjdk.jmh.runner.RunnerException;

/** Our side of some rows of the comparison. */
interface Suite {
  /** Times everything once more. Its best times so far are kept. */
  void measure() throws IOException, RunnerException;

  List<Comparison> against(Timings peer) throws IOException;
}
