package io.ffconv.model.internal.fit;

import static io.ffconv.model.internal.net.RandomNetworks.relativeError;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.ffconv.InputException;
import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.graph.ChannelFunction;
import io.ffconv.model.internal.graph.Expression;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.GraphEvaluator;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.graph.PowerSeries;
import io.ffconv.model.internal.graph.Primitive;
import io.ffconv.model.internal.graph.Product;
import io.ffconv.model.internal.graph.SeededGraphs;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Shape;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FitterTest {
  private static final Shape MAP = new Shape(4, 6, 6);
  private static final Axis SAME = new Axis(3, 1, 1, 1, 1);
  private static final Geometry CONV = new Geometry(MAP, 4, 1, SAME, SAME);
  private static final Geometry HEAD = Geometry.dense(MAP, 5);

  private final Random random = new Random(3);

  static Stream<ChannelFunction> functions() {
    return Stream.of(
        Expression.RELU,
        unary(Primitive.ABS),
        unary(Primitive.TANH),
        unary(Primitive.SIGMOID),
        unary(Primitive.SOFTPLUS),
        unary(Primitive.EXP),
        unary(Primitive.SIN),
        // SiLU, PReLU and a clip.
        expression(applied(Primitive.SIGMOID, 0), applied(Primitive.MULTIPLY, 0, 1)),
        expression(
            constant(0.1, 0.2, 0, 0.5),
            applied(Primitive.MULTIPLY, 0, 1),
            applied(Primitive.MAX, 0, 2)),
        expression(
            constant(0), applied(Primitive.MAX, 0, 1), constant(0.6), applied(Primitive.MIN, 2, 3)),
        new PowerSeries(
            Stream.generate(() -> new double[] {0, 1, 0, -0.1, 0, 0.01})
                .limit(4)
                .toArray(double[][]::new)));
  }

  @ParameterizedTest
  @MethodSource("functions")
  void fitsAnyFunction(ChannelFunction function) {
    assertFaithful(twoLayers(function), 200);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 8, 16, 100})
  void behavesOnFewInputs(int count) {
    assertFaithful(twoLayers(Expression.RELU), count);
  }

  @Test
  void fitsSeededGraphs() {
    List<ChannelFunction> functions = List.of(Expression.RELU, unary(Primitive.TANH));
    for (int seed = 0; seed < 30; seed++) {
      Graph graph =
          SeededGraphs.graph(
              new Random(seed),
              channels ->
                  random.nextInt(4) == 0
                      ? new PowerSeries(SeededGraphs.coefficients(random, channels, 3))
                      : functions.get(random.nextInt(2)));
      assertFaithful(graph, 200);
    }
  }

  @Test
  void fitsAMobileBlockWithAGate() {
    Geometry pool = new Geometry(MAP, 4, 4, Axis.whole(6), Axis.whole(6));
    Geometry squeeze = Geometry.dense(pool.output(), 2);
    Axis spread = new Axis(6, 1, 1, 5, 5);
    double[] ones = new double[MAP.size()];
    Arrays.fill(ones, 1);
    Affine.Term broadcast =
        new Affine.Term(8, new Geometry(pool.output(), 4, 4, spread, spread), ones);
    Graph graph =
        graph(
            affine(0, CONV),
            affine(1, new Geometry(MAP, 4, 4, SAME, SAME)),
            new Activation("relu", 2, Expression.RELU),
            affine(3, pool),
            affine(4, squeeze),
            new Activation("squeezed", 5, Expression.RELU),
            affine(6, Geometry.dense(squeeze.output(), 4)),
            new Activation("gate", 7, unary(Primitive.SIGMOID)),
            new Affine("broadcast", List.of(broadcast), new double[MAP.size()]),
            new Product("gated", 3, 9),
            new Affine(
                "skip",
                List.of(
                    SeededGraphs.term(random, 10, CONV),
                    SeededGraphs.term(random, 1, Geometry.pointwise(MAP))),
                new double[MAP.size()]),
            affine(11, HEAD));
    FitResult fit = assertFaithful(graph, 200);
    assertThat(fit.network().watches()).hasSize(3);
    assertThat(fit.report().degrees().get(2)).isEqualTo(3);
  }

  @Test
  void deadAndConstantChannelsRaiseNoAlarm() {
    Affine first = affine(0, CONV);
    Arrays.fill(first.terms().get(0).weights(), 0, 2 * CONV.filterSize(), 0);
    Arrays.fill(first.bias(), 0, MAP.area(), 0);
    // The third channel is always just below zero, so its margin reaches over the kink.
    Arrays.fill(first.bias(), 2 * MAP.area(), 3 * MAP.area(), -2);
    assertFaithful(
        graph(
            first,
            new Activation("first", 1, Expression.RELU),
            affine(2, new Geometry(MAP, 4, 4, SAME, SAME)),
            new Activation("second", 3, Expression.RELU),
            new Activation("adjacent", 4, unary(Primitive.TANH)),
            affine(5, HEAD)),
        100);
  }

  @Test
  void columnsOfVeryDifferentSizesWidenNoInterval() {
    Affine first = affine(0, Geometry.dense(MAP, 8));
    List<float[]> rows = SeededGraphs.inputs(random, MAP, 200);
    Graph graph =
        graph(
            first,
            new Activation("relu", 1, Expression.RELU),
            affine(2, Geometry.dense(first.output(), 3)));
    FitReport even = PolynomialFitter.fit(graph, rows, FitOptions.DEFAULT).report();
    rows.forEach(row -> row[0] *= 4096);
    for (int output = 0; output < 8; output++) {
      first.terms().get(0).weights()[output * MAP.size()] /= 4096;
    }
    assertThat(PolynomialFitter.fit(graph, rows, FitOptions.DEFAULT).report()).isEqualTo(even);
  }

  @ParameterizedTest
  @EnumSource(names = {"LOG", "SQRT"})
  void aMarginStopsWhereTheFunctionDoes(Primitive primitive) {
    Affine first = affine(0, CONV);
    Arrays.fill(first.bias(), 2.5);
    assertFaithful(graph(first, new Activation("f", 1, unary(primitive)), affine(2, HEAD)), 100);
  }

  @Test
  void anInputThatLeavesAnIntervalIsNeverTrusted() {
    Graph graph = twoLayers(Expression.RELU);
    PolynomialNetwork network = fit(graph, 200, FitOptions.DEFAULT).network();
    PolynomialEvaluator evaluator = new PolynomialEvaluator(network);
    int trusted = 0;
    for (int step = 0; step < 200; step++) {
      float[] input = scaled(SeededGraphs.inputs(random, MAP, 1).get(0), 1 + step / 50f);
      WatchedLogits row = evaluator.evaluate(input);
      if (row.trusted()) {
        trusted++;
        new GraphEvaluator(network.graph())
            .logits(
                input,
                (value, xs) -> {
                  if (value == 1 || value == 3) {
                    assertThat(Arrays.stream(xs)).allMatch(x -> Math.abs(x) <= 1);
                  }
                });
        assertThat(relativeError(row.logits(), SeededGraphs.naiveLogits(graph, input)))
            .isLessThan(0.1);
      }
    }
    assertThat(trusted).isBetween(10, 150);
    assertThat(evaluator.evaluate(scaled(new float[MAP.size()], Float.NaN)).firstAlarm())
        .hasValue(0);
  }

  @Test
  void findsARunawayAmongItsOwnInputs() {
    double[][] quadratic =
        Stream.generate(() -> new double[] {0, 0.5, 0.4}).limit(4).toArray(double[][]::new);
    for (ChannelFunction function : List.of(new PowerSeries(quadratic), Expression.RELU)) {
      List<float[]> inputs = SeededGraphs.inputs(random, MAP, 16);
      inputs.set(7, scaled(inputs.get(7), 100));
      FitResult fit = PolynomialFitter.fit(twoLayers(function), inputs, FitOptions.DEFAULT);
      List<WatchedLogits> rows = new PolynomialEvaluator(fit.network()).evaluate(inputs);
      assertThat(IntStream.range(0, 16).filter(i -> !rows.get(i).trusted())).containsExactly(7);
      assertThat(fit.report().runaways()).isEqualTo(1);
      assertThat(fit.checkInputs()).doesNotContain(inputs.get(7));
    }
  }

  @Test
  void theBarMovesTheDegrees() {
    Graph graph = twoLayers(Expression.RELU);
    FitReport loose = fit(graph, 400, FitOptions.DEFAULT.withAgreement(0.85)).report();
    FitReport usual = fit(graph, 400, FitOptions.DEFAULT).report();
    FitReport tight = fit(graph, 400, FitOptions.DEFAULT.withError(0.003)).report();
    assertThat(Collections.max(loose.degrees())).isLessThan(Collections.max(usual.degrees()));
    assertThat(Collections.max(usual.degrees())).isLessThan(Collections.max(tight.degrees()));
    assertThat(loose.agreement()).isGreaterThanOrEqualTo(0.85);
    assertThat(tight.error()).isLessThan(0.003);
    assertThat(fit(twoLayers(unary(Primitive.SIGN)), 50, FitOptions.DEFAULT).report().meetsBar())
        .isFalse();
  }

  @Test
  void neitherAnOffsetNorALargerHeadHidesAnError() {
    Affine offset = affine(2, HEAD);
    Arrays.fill(offset.bias(), 20);
    List<Node> nodes =
        List.of(
            affine(0, CONV), new Activation("relu", 1, Expression.RELU), offset, affine(2, HEAD));
    for (int last = 3; last <= 4; last++) {
      List<Graph.Output> outputs =
          IntStream.rangeClosed(3, last).mapToObj(v -> new Graph.Output("head" + v, v)).toList();
      Graph graph = new Graph(MAP, nodes, outputs);
      List<float[]> unseen = SeededGraphs.inputs(random, MAP, 100);
      Graph fitted = fit(graph, 200, FitOptions.DEFAULT).network().graph();
      assertThat(
              relativeError(
                  Arrays.stream(flat(new GraphEvaluator(fitted).logits(unseen)))
                      .map(x -> x > 10 ? x - 20 : x)
                      .toArray(),
                  Arrays.stream(flat(new GraphEvaluator(graph).logits(unseen)))
                      .map(x -> x > 10 ? x - 20 : x)
                      .toArray()))
          .isLessThan(0.05);
    }
  }

  @Test
  void aLargeMinorityIsNoRunaway() {
    List<float[]> inputs = SeededGraphs.inputs(random, MAP, 200);
    for (int i = 0; i < 30; i++) {
      inputs.set(i, scaled(inputs.get(i), 100));
    }
    FitReport report =
        PolynomialFitter.fit(twoLayers(Expression.RELU), inputs, FitOptions.DEFAULT).report();
    assertThat(report.runaways()).isZero();
    assertThat(report.meetsBar()).isTrue();
  }

  @Test
  void refusesInputsThatSayNothing() {
    Graph graph = twoLayers(Expression.RELU);
    for (List<float[]> inputs :
        List.of(List.<float[]>of(), List.of(scaled(new float[MAP.size()], Float.NaN)))) {
      assertThatThrownBy(() -> PolynomialFitter.fit(graph, inputs, FitOptions.DEFAULT))
          .isInstanceOf(InputException.class);
    }
  }

  @Test
  void sensitivitiesPredictTheEffectOfNoise() {
    FitResult fit = fit(twoLayers(Expression.RELU), 200, FitOptions.DEFAULT);
    GraphEvaluator evaluator = new GraphEvaluator(fit.network().graph());
    double[] exact = flat(evaluator.logits(fit.checkInputs()));
    for (int value = 0; value <= 5; value++) {
      int noisy = value;
      List<double[]> logits =
          evaluator.logits(
              fit.checkInputs(),
              index ->
                  (seen, xs) ->
                      Arrays.setAll(
                          xs, i -> xs[i] + (seen == noisy ? 1e-4 * random.nextGaussian() : 0)));
      double predicted =
          1e-4
              * Math.sqrt(Arrays.stream(fit.statistics().sensitivity(value)).map(s -> s * s).sum());
      assertThat(relativeError(flat(logits), exact) / predicted).isCloseTo(1, within(0.2));
    }
    // Uniform inputs from −1 to 1.
    assertThat(fit.statistics().rootMeanSquare(0)[0]).isCloseTo(Math.sqrt(1.0 / 3), within(0.02));
    assertThat(fit.statistics().largest(0)[0]).isBetween(0.99, 1.0);
  }

  @Test
  void gainSensitivitiesPredictTheEffectOfAnErrorThatChannelsShare() {
    FitResult fit = fit(twoLayers(Expression.RELU), 200, FitOptions.DEFAULT);
    Graph graph = fit.network().graph();
    GraphEvaluator evaluator = new GraphEvaluator(graph);
    double[] exact = flat(evaluator.logits(fit.checkInputs()));
    for (int value = 0; value <= 5; value++) {
      int masked = value;
      int area = graph.shapes().get(value).area();
      List<double[]> logits =
          evaluator.logits(
              fit.checkInputs(),
              index ->
                  (seen, xs) -> {
                    double[] mask =
                        DoubleStream.generate(random::nextGaussian).limit(area).toArray();
                    Arrays.setAll(
                        xs, i -> xs[i] * (seen == masked ? 1 + 1e-4 * mask[i % area] : 1));
                  });
      double predicted = 1e-4 * fit.statistics().gainSensitivity(value);
      assertThat(relativeError(flat(logits), exact) / predicted).isCloseTo(1, within(0.25));
    }
  }

  @Test
  void aStoredNetworkGivesTheSameRows() throws IOException {
    PolynomialNetwork network = fit(twoLayers(Expression.RELU), 20, FitOptions.DEFAULT).network();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    PolynomialNetworkCodec.write(network, new DataOutputStream(bytes));
    PolynomialNetwork read = PolynomialNetworkCodec.read(ByteBuffer.wrap(bytes.toByteArray()));
    float[] input = SeededGraphs.inputs(random, MAP, 1).get(0);
    assertThat(new PolynomialEvaluator(network.withGraph(read.graph())).evaluate(input))
        .usingRecursiveComparison()
        .isEqualTo(new PolynomialEvaluator(read).evaluate(input))
        .isEqualTo(new PolynomialEvaluator(network).evaluate(input));
    byte[] damaged = bytes.toByteArray();
    damaged[damaged.length - 1] = 1;
    assertThatThrownBy(() -> PolynomialNetworkCodec.read(ByteBuffer.wrap(damaged)))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("watch");
    assertThatThrownBy(() -> new PolynomialNetwork(network.graph(), List.of()))
        .hasMessageContaining("watched");
    assertThatThrownBy(() -> network.withGraph(graph(affine(0, HEAD))))
        .hasMessageContaining("differ");
  }

  /** Fits, and checks the promises on inputs that the fitter never saw. */
  private FitResult assertFaithful(Graph graph, int count) {
    List<float[]> calibration = SeededGraphs.inputs(random, graph.input(), count);
    FitResult fit = PolynomialFitter.fit(graph, calibration, FitOptions.DEFAULT);
    PolynomialEvaluator evaluator = new PolynomialEvaluator(fit.network());
    assertThat(evaluator.evaluate(calibration).stream().filter(row -> !row.trusted()))
        .hasSize(fit.report().runaways());
    List<float[]> unseen = SeededGraphs.inputs(random, graph.input(), 200);
    List<WatchedLogits> rows = evaluator.evaluate(unseen);
    List<Integer> trusted =
        IntStream.range(0, 200).filter(i -> rows.get(i).trusted()).boxed().toList();
    assertThat(trusted.size()).isGreaterThanOrEqualTo(196);
    assertThat(fit.report().meetsBar()).isTrue();
    assertThat(
            relativeError(
                flat(trusted.stream().map(i -> rows.get(i).logits()).toList()),
                flat(
                    trusted.stream()
                        .map(i -> SeededGraphs.naiveLogits(graph, unseen.get(i)))
                        .toList())))
        .isLessThan(count < 100 ? 0.035 : 0.025);
    return fit;
  }

  private FitResult fit(Graph graph, int count, FitOptions options) {
    return PolynomialFitter.fit(graph, SeededGraphs.inputs(random, graph.input(), count), options);
  }

  private Graph twoLayers(ChannelFunction function) {
    return graph(
        affine(0, CONV),
        new Activation("first", 1, function),
        affine(2, CONV),
        new Activation("second", 3, function),
        affine(4, HEAD));
  }

  private Affine affine(int input, Geometry geometry) {
    Shape output = geometry.output();
    double[] offsets = random.doubles(output.channels(), -0.2, 0.2).toArray();
    return new Affine(
        "affine",
        List.of(SeededGraphs.term(random, input, geometry)),
        IntStream.range(0, output.size()).mapToDouble(i -> offsets[i / output.area()]).toArray());
  }

  private static Graph graph(Node... nodes) {
    return new Graph(MAP, List.of(nodes), List.of(new Graph.Output("out", nodes.length)));
  }

  private static float[] scaled(float[] input, float factor) {
    float[] scaled = new float[input.length];
    for (int i = 0; i < scaled.length; i++) {
      scaled[i] = factor * input[i];
    }
    return scaled;
  }

  private static double[] flat(List<double[]> rows) {
    return rows.stream().flatMapToDouble(Arrays::stream).toArray();
  }

  private static Expression unary(Primitive primitive) {
    return expression(applied(primitive, Expression.X));
  }

  private static Expression expression(Expression.Part... parts) {
    return new Expression(List.of(parts));
  }

  private static Expression.Part applied(Primitive primitive, Integer... arguments) {
    return new Expression.Applied(primitive, List.of(arguments));
  }

  private static Expression.Part constant(double... values) {
    return new Expression.Constant(values);
  }
}
