package io.ffconv.compiler.internal.ckks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.offset;

import io.ffconv.InputException;
import io.ffconv.compiler.internal.EncryptedRun;
import io.ffconv.compiler.internal.RandomChains;
import io.ffconv.compiler.internal.cost.Link;
import io.ffconv.compiler.internal.graph.PlanRequest;
import io.ffconv.he.internal.ckks.CkksCiphertext;
import io.ffconv.he.internal.ckks.CkksContext;
import io.ffconv.he.internal.secret.CkksDecryptor;
import io.ffconv.he.internal.secret.SecretKey;
import io.ffconv.model.internal.fit.FitOptions;
import io.ffconv.model.internal.fit.FitResult;
import io.ffconv.model.internal.fit.PolynomialEvaluator;
import io.ffconv.model.internal.fit.PolynomialFitter;
import io.ffconv.model.internal.fit.WatchedLogits;
import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.graph.ChannelFunction;
import io.ffconv.model.internal.graph.Expression;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.GraphEvaluator;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.integer.InputCoding;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.plan.internal.ClearForm;
import io.ffconv.plan.internal.ClientPlan;
import io.ffconv.plan.internal.Readout;
import io.ffconv.plan.internal.ResultSlots;
import io.ffconv.plan.internal.ServerPlan;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A CKKS program computes its plan's clear form, which is close to the float model. */
class CkksPlannerTest {
  private static final double ALLOWED = 0.015;
  private static final Shape INPUT = new Shape(1, 8, 8);

  private record Case(Graph model, InputCoding coding, List<float[]> inputs, FitResult fit) {
    static Case of(int seed, Shape shape, int blocks, IntFunction<ChannelFunction> activation) {
      Random random = new Random(seed);
      return of(ResidualNetworks.of(random, shape, blocks, activation), random);
    }

    static Case of(Graph model, Random random) {
      Shape shape = model.input();
      List<float[]> inputs = RandomChains.images(random, shape, 60);
      return new Case(
          model,
          InputCoding.pixels(shape, 16),
          inputs,
          PolynomialFitter.fit(model, inputs, FitOptions.DEFAULT));
    }

    ServerPlan plan(long images, Integer degree, Integer lanes) {
      return ServerPlan.decode(
          new CkksPlanner(
                  fit,
                  coding,
                  new PlanRequest(images, 128, degree, lanes, null, Link.USUAL),
                  ALLOWED)
              .plan()
              .encode());
    }

    void assertRightOnPlainSlots(ServerPlan plan) {
      List<float[]> some = fit.checkInputs().subList(0, 3);
      for (float[] input : some) {
        WatchedLogits clear = clear(plan, input);
        WatchedLogits slots = RealSlots.run(plan, input);
        assertThat(distance(plan, slots.logits(), clear.logits())).isLessThan(1e-3);
        assertThat(distance(plan, clear.logits(), new GraphEvaluator(model).logits(input)))
            .isLessThan(0.06);
        assertThat(slots.readings()).containsExactly(clear.readings(), offset(1e-3));
      }
    }
  }

  private static WatchedLogits clear(ServerPlan plan, float[] input) {
    return new PolynomialEvaluator(((ClearForm.Polynomials) plan.clear()).network())
        .evaluate(input);
  }

  private static double distance(ServerPlan plan, double[] a, double[] b) {
    return Math.sqrt(IntStream.range(0, a.length).mapToDouble(i -> Math.pow(a[i] - b[i], 2)).sum())
        / ((Readout.Approximate) plan.client().readout()).logitNorm();
  }

  @Test
  void everyLaneCountComputesTheClearForm() {
    Set<String> seen = new HashSet<>();
    for (int seed = 0; seed < 10; seed++) {
      Shape shape = new Shape(1 + seed % 3, 5 + seed % 4, 8 - seed % 3);
      Case each =
          Case.of(
              seed,
              shape,
              2,
              seed % 2 == 0 ? ResidualNetworks::quadratic : channels -> Expression.RELU);
      ServerPlan plan = each.plan(1, 65536, 32768 >> seed);
      each.assertRightOnPlainSlots(plan);
      assertThat(((Readout.Approximate) plan.client().readout()).expectedError())
          .isLessThan(ALLOWED);
      plan.program().steps().forEach(step -> seen.add(step.operation().description()));
    }
    assertThat(seen)
        .contains("ConvPack", "ConvPack on rotated inputs", "diagonals", "add branches");
  }

  @Test
  void bootstrappingIsUsedOnlyWhereTheLevelsRunOut() {
    assertThat(
            Case.of(1, INPUT, 1, channels -> Expression.RELU)
                .plan(64, null, null)
                .program()
                .bootstraps())
        .isZero();
    Case deep = Case.of(2, INPUT, 7, channels -> Expression.RELU);
    ServerPlan plan = deep.plan(256, null, null);
    assertThat(plan.program().bootstraps()).isPositive();
    assertThat(plan.client().scheme().modulusBits()).isLessThanOrEqualTo(1747);
    deep.assertRightOnPlainSlots(plan);
    assertThatThrownBy(() -> deep.plan(256, 32768, null))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("--ring-degree");
  }

  @Test
  void featuresInTheirOwnUnitsKeepTheirPrecision() {
    Random random = new Random(3);
    Shape shape = new Shape(6, 1, 1);
    double[] units = {1e-4, 1, 3e3, 0.1, 50, 1e6};
    List<InputCoding.Feature> features =
        Arrays.stream(units)
            .mapToObj(
                u ->
                    new InputCoding.Feature(
                        (float) (99 * u), (float) (101 * u), 100 * u, u / 30_000))
            .toList();
    double[] weights =
        IntStream.range(0, 24).mapToDouble(i -> random.nextGaussian() / units[i % 6]).toArray();
    double[] bias =
        IntStream.range(0, 4)
            .mapToDouble(
                o ->
                    -IntStream.range(0, 6)
                        .mapToDouble(k -> 100 * units[k] * weights[6 * o + k])
                        .sum())
            .toArray();
    Shape hidden = new Shape(4, 1, 1);
    Graph model =
        new Graph(
            shape,
            List.of(
                new Affine(
                    "in", List.of(new Affine.Term(0, Geometry.dense(shape, 4), weights)), bias),
                new Activation("act", 1, ResidualNetworks.quadratic(4)),
                new Affine(
                    "out",
                    List.of(
                        new Affine.Term(
                            2, Geometry.dense(hidden, 2), random.doubles(8, -1, 1).toArray())),
                    new double[2])),
            List.of(new Graph.Output("y", 3)));
    List<float[]> inputs = Stream.generate(() -> new float[6]).limit(50).toList();
    inputs.forEach(
        row ->
            IntStream.range(0, 6)
                .forEach(k -> row[k] = (float) (units[k] * (99.1 + 1.8 * random.nextDouble()))));
    Case table =
        new Case(
            model,
            InputCoding.values(shape, features),
            inputs,
            PolynomialFitter.fit(model, inputs, FitOptions.DEFAULT));
    for (int lanes : new int[] {1, 16, 4096}) {
      ServerPlan plan = table.plan(lanes, null, lanes);
      table.assertRightOnPlainSlots(plan);
      assertThat(((Readout.Approximate) plan.client().readout()).expectedError())
          .isLessThan(ALLOWED);
    }
  }

  @Test
  void aLargeOffsetGivesNoLicenceForNoise() {
    Case plain = Case.of(4, INPUT, 1, ResidualNetworks::quadratic);
    List<Node> nodes = new ArrayList<>(plain.model.nodes());
    Affine head = (Affine) nodes.remove(nodes.size() - 1);
    nodes.add(new Affine("head", head.terms(), new double[] {100, 100, 100, 100}));
    Graph model = new Graph(INPUT, nodes, plain.model.outputs());
    ServerPlan plan =
        new Case(
                model,
                plain.coding,
                plain.inputs,
                PolynomialFitter.fit(model, plain.inputs, FitOptions.DEFAULT))
            .plan(128, null, null);
    Readout.Approximate readout = (Readout.Approximate) plan.client().readout();
    double variation =
        distance(
            plan,
            clear(plan, plain.inputs.get(0)).logits(),
            clear(plan, plain.inputs.get(1)).logits());
    assertThat(variation).isLessThan(1e-3);
    assertThat(readout.expectedError()).isLessThan(0.1 * variation);
  }

  @Test
  void aResidualNetworkDecryptsWithinTheErrorThatItsPlanExpects() {
    Case each = Case.of(4, INPUT, 2, ResidualNetworks::quadratic);
    assertRightUnderEncryption(each, each.plan(128, null, null));
  }

  @Test
  void aMasksErrorIsExpectedThoughAllChannelsShareIt() {
    Random random = new Random(6);
    Case each = Case.of(ResidualNetworks.positiveChain(random, new Shape(1, 4, 4), 3, 32), random);
    ServerPlan plan = each.plan(512, 16384, 512);
    assertThat(plan.program().steps())
        .extracting(step -> step.operation().description())
        .contains("ConvPack on rotated inputs");
    assertThat(errorOverExpected(each, plan)).isBetween(0.5, 1.3);
  }

  /** 63 pixels, so the last ciphertext has no imaginary part. */
  @Test
  void inputsSentAsRealAndImaginaryPartsDecryptWithinTheError() {
    Case each = Case.of(5, new Shape(1, 7, 9), 1, ResidualNetworks::quadratic);
    ServerPlan plan = each.plan(1 << 20, 16384, 8192);
    assertThat(plan.client().inputCiphertexts()).isEqualTo(32);
    each.assertRightOnPlainSlots(plan);
    assertRightUnderEncryption(each, plan);
  }

  @Test
  @Tag("slow")
  void aDeepReluNetworkDecryptsAfterRealBootstrappings() {
    Case each = Case.of(2, new Shape(1, 4, 4), 7, channels -> Expression.RELU);
    ServerPlan plan = each.plan(32, null, null);
    assertThat(plan.program().bootstraps()).isPositive();
    assertRightUnderEncryption(each, plan);
  }

  private static void assertRightUnderEncryption(Case each, ServerPlan plan) {
    assertThat(errorOverExpected(each, plan)).isBetween(1 / 8.0, 2.0);
  }

  private static double errorOverExpected(Case each, ServerPlan plan) {
    ClientPlan client = plan.client();
    List<float[]> inputs = each.fit.checkInputs().stream().limit(client.imagesPerBatch()).toList();
    EncryptedRun run = new EncryptedRun(plan, inputs, true);
    CkksContext context = (CkksContext) client.scheme().newContext();
    try (SecretKey secret = SecretKey.decode(context, run.secretKey)) {
      CkksDecryptor decryptor = new CkksDecryptor(context, secret);
      List<double[]> slots =
          run.whole().get(0).stream()
              .map(bytes -> decryptor.decrypt(CkksCiphertext.decode(context, bytes)).real())
              .toList();
      ResultSlots places = client.logits();
      double squares = 0;
      for (int i = 0; i < inputs.size(); i++) {
        int lane = i;
        double[] logits =
            IntStream.range(0, places.count())
                .mapToDouble(
                    k ->
                        slots
                                .get(places.ciphertexts()[k])[
                                client.lanes().slot(lane, places.positions()[k])]
                            * places.scales()[k])
                .toArray();
        squares += Math.pow(distance(plan, logits, clear(plan, inputs.get(i)).logits()), 2);
      }
      double expected = ((Readout.Approximate) client.readout()).expectedError();
      assertThat(expected).isLessThan(ALLOWED);
      return Math.sqrt(squares / inputs.size()) / expected;
    }
  }
}
