package io.ffconv.benchmarks;

import java.util.List;
import java.util.Locale;

/**
 * One piece of work, timed on both sides.
 *
 * @param target the least ratio that the project aims for
 */
record Comparison(String work, double peerMicros, double ourMicros, double target) {
  double ratio() {
    return peerMicros / ourMicros;
  }

  /** In Markdown. */
  static String table(List<Comparison> rows) {
    StringBuilder table = new StringBuilder();
    table.append("| work | peer, µs | ours, µs | ratio | target |\n");
    table.append("| --- | ---: | ---: | ---: | ---: |\n");
    for (Comparison row : rows) {
      table.append(
          String.format(
              Locale.ROOT,
              "| %s | %,.1f | %,.1f | %.2f | %.1f%s |\n",
              row.work,
              row.peerMicros,
              row.ourMicros,
              row.ratio(),
              row.target,
              row.ratio() < row.target ? " (missed)" : ""));
    }
    return table.toString();
  }
}
