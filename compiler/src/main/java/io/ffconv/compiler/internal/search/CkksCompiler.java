package io.ffconv.compiler.internal.search;

import io.ffconv.compiler.internal.ckks.CkksPlanner;
import io.ffconv.compiler.internal.precision.InputRanges;
import io.ffconv.compiler.internal.precision.PrecisionRequest;
import io.ffconv.model.internal.fit.FitOptions;
import io.ffconv.model.internal.fit.FitResult;
import io.ffconv.model.internal.fit.PolynomialEvaluator;
import io.ffconv.model.internal.fit.PolynomialFitter;
import io.ffconv.model.internal.fit.PolynomialNetwork;
import io.ffconv.model.internal.fit.WatchedLogits;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.GraphEvaluator;
import io.ffconv.model.internal.integer.InputCoding;
import io.ffconv.model.internal.integer.LogitError;
import io.ffconv.plan.internal.ClearForm;
import io.ffconv.plan.internal.Readout;
import io.ffconv.plan.internal.ServerPlan;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** Fits polynomials to a model, plans them under CKKS, and measures the plan against the model. */
final class CkksCompiler {
  /** Rounding and noise may add at least this error, whatever the fits left of the bar. */
  private static final double LEAST_ALLOWED_ERROR = 0.007;

  private static final int MEASURED_INPUTS = 96;

  /** So few inputs can put the error this many times above the bar by chance. */
  private static final double CHANCE = 1.1;

  private CkksCompiler() {}

  static Compiled compile(
      Graph model, InputRanges ranges, CompileOptions options, List<String> notices) {
    PrecisionRequest request = options.precision();
    Double share = request.minAgreement();
    FitResult fit = fit(model, request);
    double left = LogitError.BAR * LogitError.BAR - fit.report().error() * fit.report().error();
    InputCoding coding = ranges.coding(InputCoding.MAX_BITS);
    ServerPlan plan =
        new CkksPlanner(
                fit,
                coding,
                options.request(),
                Math.max(LEAST_ALLOWED_ERROR, Math.sqrt(Math.max(0, left))))
            .plan();

    LogitError measured =
        measure(model, ((ClearForm.Polynomials) plan.clear()).network(), fit, coding::rounded);
    String measuredOn =
        measured.count()
            + " of "
            + request.calibration().size()
            + (request.vouched() ? " calibration inputs" : " inputs");
    double total =
        Math.hypot(
            measured.error(), ((Readout.Approximate) plan.client().readout()).expectedError());
    List<String> warnings = new ArrayList<>();
    if (share != null && !fit.report().meetsBar()) {
      warnings.add(
          "even polynomials of the highest degree keep fewer predictions than --min-agreement asks for");
    } else if (share == null
        && (total > LogitError.LOUD || (total > LogitError.BAR && !fit.report().meetsBar()))) {
      warnings.add(
          Planner.farOff(
              total,
              measuredOn,
              fit.report().meetsBar()
                  ? "Calibrate on more inputs, and leave out any --ring-degree or --security"
                  : "Polynomials of the highest degree do no better: calibrate on more inputs, or retrain with quadratic activations"));
    }
    List<String> all = new ArrayList<>(notices);
    if (share == null && warnings.isEmpty() && total > LogitError.BAR) {
      all.add(
          "with its noise this plan is %s off, a little over the bar of %s"
              .formatted(LogitError.percent(total), LogitError.percent(LogitError.BAR)));
    }
    return new Compiled(
        plan.withOrigin(new ServerPlan.Origin(model, measured.error(), measuredOn)),
        all,
        warnings,
        fit.report());
  }

  /**
   * The fitter looks at all rows together. Where single rows miss the bar, it is asked for more.
   */
  private static FitResult fit(Graph model, PrecisionRequest request) {
    Double share = request.minAgreement();
    if (share != null) {
      return PolynomialFitter.fit(
          model, request.calibration(), FitOptions.DEFAULT.withAgreement(share));
    }
    FitResult fit = PolynomialFitter.fit(model, request.calibration(), FitOptions.DEFAULT);
    if (fit.report().degrees().isEmpty() || !fit.report().meetsBar()) {
      return fit;
    }
    double excess = measure(model, fit.network(), fit, input -> input).error() / LogitError.BAR;
    return excess <= CHANCE
        ? fit
        : PolynomialFitter.fit(
            model,
            request.calibration(),
            FitOptions.DEFAULT.withError(fit.report().error() / (CHANCE * excess)));
  }

  private static LogitError measure(
      Graph model, PolynomialNetwork network, FitResult fit, UnaryOperator<float[]> coding) {
    List<float[]> inputs = fit.checkInputs().stream().limit(MEASURED_INPUTS).toList();
    List<WatchedLogits> actual =
        new PolynomialEvaluator(network).evaluate(inputs.stream().map(coding).toList());
    List<double[]> expected = new GraphEvaluator(model).logits(inputs);
    LogitError error = LogitError.of(model);
    for (int i = 0; i < inputs.size(); i++) {
      if (actual.get(i).trusted()) {
        error.add(actual.get(i).logits(), expected.get(i));
      }
    }
    return error;
  }
}
