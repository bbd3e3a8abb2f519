package io.ffconv.he.internal.bfv;

import io.ffconv.he.internal.ring.Rows;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;

/** Rows for reuse, the most recent first. It never holds more than it has made. For one thread. */
final class RowPool {
  private final int degree;
  private final Deque<double[]> free = new ArrayDeque<>();
  private long made;

  RowPool(int degree) {
    this.degree = degree;
  }

  /** Rows with anything in them. */
  double[][] take(int count) {
    double[][] rows = new double[count][];
    for (int i = 0; i < count; i++) {
      if (free.isEmpty()) {
        made++;
        rows[i] = Rows.allocate(degree);
      } else {
        rows[i] = free.pop();
      }
    }
    return rows;
  }

  double[][][] take(int parts, int count) {
    double[][][] rows = new double[parts][][];
    Arrays.setAll(rows, part -> take(count));
    return rows;
  }

  double[][][] zeros(int parts, int count) {
    double[][][] rows = take(parts, count);
    for (double[][] part : rows) {
      for (double[] row : part) {
        Arrays.fill(row, 0);
      }
    }
    return rows;
  }

  double[][] copy(double[][] rows) {
    double[][] copy = take(rows.length);
    for (int i = 0; i < rows.length; i++) {
      System.arraycopy(rows[i], 0, copy[i], 0, rows[i].length);
    }
    return copy;
  }

  void release(double[][] rows) {
    for (double[] row : rows) {
      if (free.size() < made) {
        free.push(row);
      }
    }
  }
}
