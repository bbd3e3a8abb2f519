package io.ffconv.compiler.internal.search;

import io.ffconv.InputException;
import io.ffconv.compiler.internal.ckks.CkksPlanner;
import io.ffconv.compiler.internal.cost.Link;
import io.ffconv.compiler.internal.graph.PlanRequest;
import io.ffconv.compiler.internal.precision.InputRanges;
import io.ffconv.compiler.internal.precision.MadeUpInputs;
import io.ffconv.model.internal.fit.FitOptions;
import io.ffconv.model.internal.fit.FitResult;
import io.ffconv.model.internal.fit.PolynomialFitter;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.integer.InputCoding;
import io.ffconv.model.internal.integer.LogitError;
import io.ffconv.plan.internal.ServerPlan;
import io.ffconv.plan.internal.program.Program;
import java.util.List;
import java.util.Optional;

/** Tells the user of an exact plan when an approximate one would be several times cheaper. */
final class CkksHint {
  private static final double SEVERAL = 3;

  /** A shorter journey is not worth the time that a second plan takes to make. */
  private static final double LEAST_SECONDS = 10;

  /** Enough to scale a network of squares, whose cost hardly depends on its data. */
  private static final int INPUTS = 48;

  private CkksHint() {}

  static Optional<String> of(
      ServerPlan exact, Graph model, InputRanges ranges, CompileOptions options) {
    PlanRequest request = options.request();
    Link.Journey now = request.link().journey(exact.program(), request.images());
    if (now.total() < LEAST_SECONDS) {
      return Optional.empty();
    }
    List<float[]> given = options.precision().calibration();
    List<float[]> inputs =
        given.isEmpty()
            ? MadeUpInputs.mixed(model, ranges, INPUTS)
            : given.stream().limit(INPUTS).toList();
    InputCoding coding = ranges.coding(InputCoding.MAX_BITS);
    try {
      FitResult fit = PolynomialFitter.fit(model, inputs, FitOptions.DEFAULT);
      CkksPlanner planner = new CkksPlanner(fit, coding, request, LogitError.BAR);
      if (SEVERAL * planner.roughSeconds() > now.total()) {
        return Optional.empty();
      }
      Program program = planner.plan().program();
      double ratio = now.total() / request.link().journey(program, request.images()).total();
      return ratio < SEVERAL
          ? Optional.empty()
          : Optional.of(
              "this plan is exact. With --scheme ckks%s the results would be approximate, and come an estimated %d times as fast"
                  .formatted(given.isEmpty() ? " --calibrate INPUTS" : "", Math.round(ratio)));
    } catch (InputException noCkksPlan) {
      return Optional.empty();
    }
  }
}
