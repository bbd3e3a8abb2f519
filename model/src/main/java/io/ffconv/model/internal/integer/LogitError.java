package io.ffconv.model.internal.integer;

import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.net.Logits;
import io.ffconv.model.internal.net.Shape;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How close a plan's logits are to the float model's, over the inputs added so far.
 *
 * <p>The error of an output is the larger of two relative L2 distances: that of all rows together,
 * and the root mean square of each row's own, which a few rows of huge logits cannot hide. A row is
 * judged against the median row where that is larger. The error is that of the worst output.
 */
public final class LogitError {
  /** The relative error that a plan should stay within. */
  public static final double BAR = 0.02;

  /**
   * Other inputs than those of the calibration may pass the bar a little; this is plainly beyond.
   */
  public static final double LOUD = 1.5 * BAR;

  /** Errors are capped here, so that they stay finite where the float logits are all zero. */
  private static final double MOST = 1e6;

  /** A single number agrees where it is within this share of the largest that the model gave. */
  private static final double REGRESSION_TOLERANCE = 0.05;

  /** The rows of one output: each one's distance from the float logits, and their length. */
  private static final class Rows {
    private double[] distances = new double[16];
    private double[] lengths = new double[16];
    private double squaredLength;
  }

  private final List<Integer> outputSizes;
  private final List<Rows> outputs;
  private int count;
  private int sameClass;

  /** The sizes are those of the model's outputs, in order. */
  public LogitError(List<Integer> outputSizes) {
    this.outputSizes = List.copyOf(outputSizes);
    outputs = Stream.generate(Rows::new).limit(outputSizes.size()).toList();
  }

  public static LogitError of(Graph model) {
    List<Shape> shapes = model.shapes();
    return new LogitError(model.outputs().stream().map(o -> shapes.get(o.value()).size()).toList());
  }

  /**
   * Adds the logits of one input. Where the float model itself overflows, nothing can differ.
   *
   * @return the row's error against its own length alone, which is at least its error here
   */
  public double add(double[] planned, double[] floats) {
    boolean finite = Arrays.stream(floats).allMatch(Double::isFinite);
    int start = 0;
    double own = 0;
    for (int output = 0; output < outputs.size(); output++) {
      double distance = 0;
      double length = 0;
      for (int i = start; finite && i < start + outputSizes.get(output); i++) {
        distance += (planned[i] - floats[i]) * (planned[i] - floats[i]);
        length += floats[i] * floats[i];
      }
      Rows rows = outputs.get(output);
      if (count == rows.lengths.length) {
        rows.distances = Arrays.copyOf(rows.distances, 2 * count);
        rows.lengths = Arrays.copyOf(rows.lengths, 2 * count);
      }
      rows.distances[count] =
          Double.isNaN(distance) ? Double.POSITIVE_INFINITY : Math.sqrt(distance);
      rows.lengths[count] = Math.sqrt(length);
      rows.squaredLength += length;
      own = Math.max(own, ratio(rows.distances[count], rows.lengths[count]));
      start += outputSizes.get(output);
    }
    int first = outputSizes.get(0);
    sameClass += predictedClass(planned, first) == predictedClass(floats, first) ? 1 : 0;
    count++;
    return own;
  }

  public int count() {
    return count;
  }

  public double error() {
    double worst = 0;
    for (Rows rows : outputs) {
      double together = ratio(norm(rows.distances), Math.sqrt(rows.squaredLength));
      double each = ratio(norm(rowErrors(rows)), Math.sqrt(count));
      worst = Math.max(worst, Math.max(together, each));
    }
    return worst;
  }

  /** The rows, counted from 0, whose own error is above a limit in some output. */
  public BitSet rowsBeyond(double limit) {
    BitSet beyond = new BitSet();
    for (Rows rows : outputs) {
      double[] errors = rowErrors(rows);
      IntStream.range(0, count).filter(row -> errors[row] > limit).forEach(beyond::set);
    }
    return beyond;
  }

  /** Whether the error would pass the bar if all other rows so far were exact. */
  public boolean passesTheBarAlone(int row) {
    return outputs.stream()
        .anyMatch(rows -> rows.distances[row] > BAR * Math.sqrt(rows.squaredLength));
  }

  /** How many rows have the float model's class; for a single logit, nearly its value. */
  public int agreeing() {
    if (outputSizes.get(0) > 1) {
      return sameClass;
    }
    Rows rows = outputs.get(0);
    double tolerance = REGRESSION_TOLERANCE * Arrays.stream(rows.lengths).max().orElseThrow();
    return (int) Arrays.stream(rows.distances, 0, count).filter(d -> d <= tolerance).count();
  }

  /**
   * The class that the first output names: its greatest logit, or 1 if its only one is positive.
   */
  public static int predictedClass(double[] logits, int firstOutputSize) {
    return firstOutputSize == 1
        ? (logits[0] > 0 ? 1 : 0)
        : Logits.largest(Arrays.copyOf(logits, firstOutputSize));
  }

  /** A share as a percentage of two digits, such as 0.42% or 13%. */
  public static String percent(double share) {
    return share < 1e-6
        ? "0%"
        : share > 10
            ? "over 1000%"
            : new BigDecimal(100 * share, new MathContext(2)).toPlainString() + "%";
  }

  private double[] rowErrors(Rows rows) {
    double median =
        Arrays.stream(rows.lengths, 0, count).sorted().skip(count / 2).findFirst().orElse(0);
    return IntStream.range(0, count)
        .mapToDouble(row -> ratio(rows.distances[row], Math.max(median, rows.lengths[row])))
        .toArray();
  }

  private static double ratio(double part, double whole) {
    return part == 0 ? 0 : part / whole < MOST ? part / whole : MOST;
  }

  private static double norm(double[] values) {
    return Math.sqrt(Arrays.stream(values).map(value -> value * value).sum());
  }
}
