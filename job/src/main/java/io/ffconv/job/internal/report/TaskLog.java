package io.ffconv.job.internal.report;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Every attempt that Spark ran, in bounded memory: a crowded timeline merges neighbours. */
public final class TaskLog {
  static final int MAX_EXECUTORS = 64;
  static final int MAX_SPANS = 256;

  private final long startMillis;
  private final Map<String, List<Span>> timeline =
      new TreeMap<>(
          Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder()));
  private long attempts;
  private long unsuccessful;
  private long cpuNanos;
  private long shuffledBytes;

  /** One attempt or a run of them, in milliseconds from the job's start. */
  public record Span(String stage, long from, long to, long attempts, long unsuccessful) {
    Span join(Span other) {
      return new Span(
          stage.equals(other.stage) ? stage : "several stages",
          Math.min(from, other.from),
          Math.max(to, other.to),
          attempts + other.attempts,
          unsuccessful + other.unsuccessful);
    }
  }

  /** The log at one moment. The timeline has the first executors to finish a task. */
  public record Summary(
      long attempts,
      long unsuccessful,
      long cpuNanos,
      long shuffledBytes,
      Map<String, List<Span>> timeline) {}

  public TaskLog(long startMillis) {
    this.startMillis = startMillis;
  }

  public void add(
      String executor, String stage, long launchMillis, long endMillis, boolean succeeded) {
    attempts++;
    unsuccessful += succeeded ? 0 : 1;
    if (timeline.size() < MAX_EXECUTORS || timeline.containsKey(executor)) {
      List<Span> spans = timeline.computeIfAbsent(executor, id -> new ArrayList<>());
      spans.add(
          new Span(
              stage, launchMillis - startMillis, endMillis - startMillis, 1, succeeded ? 0 : 1));
      if (spans.size() > MAX_SPANS) {
        joinSmallestNeighbours(spans);
      }
    }
  }

  public void addCost(long taskCpuNanos, long taskShuffledBytes) {
    cpuNanos += taskCpuNanos;
    shuffledBytes += taskShuffledBytes;
  }

  public Summary summary() {
    Map<String, List<Span>> copy = new LinkedHashMap<>();
    timeline.forEach((executor, spans) -> copy.put(executor, List.copyOf(spans)));
    return new Summary(attempts, unsuccessful, cpuNanos, shuffledBytes, copy);
  }

  private static void joinSmallestNeighbours(List<Span> spans) {
    int best = 0;
    long fewest = Long.MAX_VALUE;
    for (int i = 0; i + 1 < spans.size(); i++) {
      long joined = spans.get(i).attempts() + spans.get(i + 1).attempts();
      if (joined < fewest) {
        fewest = joined;
        best = i;
      }
    }
    spans.set(best, spans.get(best).join(spans.remove(best + 1)));
  }
}
