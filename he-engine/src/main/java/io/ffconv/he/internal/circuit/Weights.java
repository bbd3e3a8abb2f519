package io.ffconv.he.internal.circuit;

/** A dense matrix of small integers. Compared by identity, so that back ends can cache by it. */
public final class Weights {
  /** No weight is larger than this in magnitude. */
  public static final int MAX_MAGNITUDE = 1 << 24;

  private final int rows;
  private final int columns;
  private final int[] values;

  /** Takes ownership of {@code values}, which are in row-major order. */
  public Weights(int rows, int columns, int[] values) {
    if (rows < 1 || columns < 0 || (long) rows * columns != values.length) {
      throw new IllegalArgumentException(values.length + " weights for " + rows + "x" + columns);
    }
    for (int value : values) {
      if (Math.abs((long) value) > MAX_MAGNITUDE) {
        throw new IllegalArgumentException("weight " + value + " is too large");
      }
    }
    this.rows = rows;
    this.columns = columns;
    this.values = values;
  }

  public int rows() {
    return rows;
  }

  public int columns() {
    return columns;
  }

  public boolean isZeroColumn(int column) {
    for (int row = 0; row < rows; row++) {
      if (get(row, column) != 0) {
        return false;
      }
    }
    return true;
  }

  public int get(int row, int column) {
    return values[row * columns + column];
  }
}
