package io.ffconv.client.internal;

import io.ffconv.InputException;
import io.ffconv.inputs.internal.Image;
import io.ffconv.inputs.internal.ImageReader;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.GraphEvaluator;
import io.ffconv.model.internal.integer.LogitError;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;

/** Compares a plan's results, in input order, with what the float model makes of the inputs. */
public final class FloatComparison implements AutoCloseable {
  private static final int IMAGES_PER_JOB = 32;

  /** A row whose own error is above this is named. */
  private static final double FAR_OFF = 10 * LogitError.BAR;

  private static final int MOST_NAMES = 10_000;

  private final ImageReader reader;
  private final OrderedPool<List<double[]>> pool;
  private final LogitError comparison;
  private final boolean choosesClass;
  private final Map<Integer, String> suspects = new TreeMap<>();
  private Iterator<double[]> floats = Collections.emptyIterator();

  public FloatComparison(Graph model, ImageInput input) {
    GraphEvaluator evaluator = new GraphEvaluator(model);
    comparison = LogitError.of(model);
    choosesClass = model.shapes().get(model.outputs().get(0).value()).size() > 1;
    reader = input.open(model.input(), shownByTheOtherReader -> {});
    pool =
        new OrderedPool<>(
            ImageInput.batches(reader, IMAGES_PER_JOB)
                .<Supplier<List<double[]>>>map(
                    images -> () -> evaluator.logits(images.stream().map(Image::values).toList())),
            (long) Float.BYTES * IMAGES_PER_JOB * model.input().size());
  }

  /** Takes the result of the next input. One that is marked as not trusted is left out. */
  public void add(Scored scored) {
    if (!floats.hasNext()) {
      if (!pool.hasNext()) {
        throw new InputException("the input changed while it was scored");
      }
      floats = pool.next().iterator();
    }
    double[] expected = floats.next();
    if (scored.trusted()
        && (comparison.add(scored.logits(), expected) > FAR_OFF
            || comparison.passesTheBarAlone(comparison.count() - 1))
        && suspects.size() < MOST_NAMES) {
      suspects.put(comparison.count() - 1, scored.id());
    }
  }

  /** A line for the user; empty if no row was trusted. */
  public Optional<String> describe() {
    String classes =
        choosesClass
            ? ", and the same class in %d of %d rows"
                .formatted(comparison.agreeing(), comparison.count())
            : "";
    return comparison.count() == 0
        ? Optional.empty()
        : Optional.of(
            "Against the float model: "
                + LogitError.percent(comparison.error())
                + " error in the logits"
                + classes);
  }

  /** Tells the user if the logits are further from the float model's than the bar allows. */
  public void report(Feedback feedback) {
    RowNames rows = new RowNames();
    comparison.rowsBeyond(FAR_OFF).stream()
        .forEach(row -> rows.add(suspects.getOrDefault(row, "row " + row)));
    double error = comparison.error();
    String message =
        "these predictions differ from the float model's: the logits are %s off, and the bar is %s.%s Compile with --calibrate on inputs like these, and without --pixel-bits, --weight-bits or --min-agreement"
            .formatted(
                LogitError.percent(error),
                LogitError.percent(LogitError.BAR),
                rows.count() == 0
                    ? heavyRows()
                    : " Over " + LogitError.percent(FAR_OFF) + " off: " + rows + ".");
    if (error > LogitError.LOUD || rows.count() > 0) {
      feedback.warn(message);
    } else if (error > LogitError.BAR) {
      feedback.notice(message);
    }
  }

  /** A row of huge logits can set the error of thousands, though its own is modest. */
  private String heavyRows() {
    RowNames rows = new RowNames();
    suspects.entrySet().stream()
        .filter(row -> comparison.passesTheBarAlone(row.getKey()))
        .forEach(row -> rows.add(row.getValue()));
    return rows.count() == 0
        ? ""
        : " Enough to pass the bar if all other rows were exact: " + rows + ".";
  }

  @Override
  public void close() {
    pool.close();
    reader.close();
  }
}
