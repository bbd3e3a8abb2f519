package io.ffconv.trainer;

import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.ChannelFunction;
import io.ffconv.model.internal.graph.Expression;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.graph.PowerSeries;
import io.ffconv.model.internal.graph.Primitive;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** An activation that stays as the model has it: a power series or an expression. */
record CurveBlock(String name, int input, int channels, ChannelFunction function)
    implements StudentBlock {
  @Override
  public List<Integer> inputs() {
    return List.of(input);
  }

  @Override
  public Node export() {
    return new Activation(name, input, function);
  }

  boolean isAtMostQuadratic() {
    return function instanceof PowerSeries series && series.degree() <= 2;
  }

  boolean isRelu() {
    return function instanceof Expression expression
        && expression.parts().size() == 2
        && expression.parts().get(0) instanceof Expression.Constant constant
        && Arrays.stream(constant.values()).allMatch(value -> value == 0)
        && expression.parts().get(1) instanceof Expression.Applied applied
        && applied.primitive() == Primitive.MAX
        && applied.arguments().containsAll(List.of(Expression.X, 1));
  }

  /** The block x -> after f(before x), with one {@code before} for each channel. */
  CurveBlock scaled(double[] before, double after) {
    if (function instanceof PowerSeries series) {
      double[][] coefficients = new double[channels][series.degree() + 1];
      for (int c = 0; c < channels; c++) {
        for (int k = 0; k <= series.degree(); k++) {
          coefficients[c][k] = after * series.coefficients()[c][k] * Math.pow(before[c], k);
        }
      }
      return with(channels, new PowerSeries(coefficients));
    }
    List<Expression.Part> parts = new ArrayList<>();
    multiplyLast(parts, before);
    int argument = parts.size();
    for (Expression.Part part : ((Expression) function).parts()) {
      parts.add(
          part instanceof Expression.Applied applied
              ? new Expression.Applied(
                  applied.primitive(), applied.arguments().stream().map(i -> i + argument).toList())
              : part);
    }
    multiplyLast(parts, new double[] {after});
    return with(channels, new Expression(parts));
  }

  private static void multiplyLast(List<Expression.Part> parts, double[] factors) {
    int last = parts.size();
    parts.add(new Expression.Constant(factors));
    parts.add(new Expression.Applied(Primitive.MULTIPLY, List.of(last, last + 1)));
  }

  @Override
  public CurveBlock keepChannels(int[] kept) {
    if (function instanceof PowerSeries series) {
      return with(
          kept.length,
          new PowerSeries(
              Arrays.stream(kept)
                  .mapToObj(c -> series.coefficients()[c])
                  .toArray(double[][]::new)));
    }
    List<Expression.Part> parts = new ArrayList<>(((Expression) function).parts());
    parts.replaceAll(
        part ->
            part instanceof Expression.Constant constant && constant.values().length > 1
                ? new Expression.Constant(Arrays.stream(kept).mapToDouble(constant::of).toArray())
                : part);
    return with(kept.length, new Expression(parts));
  }

  private CurveBlock with(int count, ChannelFunction other) {
    return new CurveBlock(name, input, count, other);
  }
}
