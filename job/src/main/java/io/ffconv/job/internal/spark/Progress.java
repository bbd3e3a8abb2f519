package io.ffconv.job.internal.spark;

import io.ffconv.job.internal.report.Units;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;

/** Says how far the job is and how long it has left: often at first, later once a minute. */
final class Progress implements AutoCloseable {
  private final Thread ticker;

  Progress(DoubleSupplier fractionDone, Consumer<String> lines) {
    ticker = new Thread(() -> tick(fractionDone, lines), "ffconv-progress");
    ticker.setDaemon(true);
    ticker.start();
  }

  private static void tick(DoubleSupplier fractionDone, Consumer<String> lines) {
    long start = System.nanoTime();
    double elapsed = 0;
    while (true) {
      try {
        Thread.sleep((long) (1000 * Math.min(60, Math.max(5, elapsed / 5))));
      } catch (InterruptedException closed) {
        return;
      }
      elapsed = (System.nanoTime() - start) / 1e9;
      lines.accept(line(fractionDone.getAsDouble(), elapsed));
    }
  }

  private static String line(double fractionDone, double elapsedSeconds) {
    // Work that is redone after a lost executor counts twice.
    double done = Math.min(fractionDone, 0.99);
    String line = "%3s%% after %s".formatted((int) (100 * done), Units.duration(elapsedSeconds));
    // The first tasks mostly measure start-up.
    boolean early = (done < 0.05 && elapsedSeconds < 120) || (done < 0.01 && elapsedSeconds < 900);
    return done == 0 || early
        ? line
        : line
            + ", about "
            + Units.duration(Math.ceil(elapsedSeconds * (1 - done) / done))
            + " left";
  }

  @Override
  public void close() {
    ticker.interrupt();
  }
}
