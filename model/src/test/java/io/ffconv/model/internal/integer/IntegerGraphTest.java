package io.ffconv.model.internal.integer;

import static io.ffconv.model.internal.net.RandomNetworks.relativeError;
import static org.assertj.core.api.Assertions.assertThat;

import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.ProductForm;
import io.ffconv.model.internal.graph.SeededGraphs;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Shape;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Graphs whose branches meet, on pixels and on values, from rounding to the stored form. */
class IntegerGraphTest {
  private final Random random = new Random(7);

  @Test
  void integersFollowTheFloatGraphAndStayWithinTheirBound() throws IOException {
    int widened = 0;
    for (int trial = 0; trial < 120; trial++) {
      Graph model = SeededGraphs.polynomial(random, 3);
      List<float[]> inputs = SeededGraphs.inputs(random, model.input(), 16);
      InputCoding coding =
          trial % 2 == 0
              ? InputCoding.values(
                  model.input(), List.of(new InputCoding.Feature(-1, 3, 0.75, 0x1p-13)))
              : InputCoding.pixels(model.input(), 16);
      inputs = inputs.stream().map(coding::rounded).toList();
      Quantization quantization;
      try {
        quantization =
            Quantizer.quantize(ProductForm.of(model, inputs), coding, value -> 18, inputs);
      } catch (io.ffconv.InputException tooDeep) {
        assertThat(tooDeep).hasMessageContaining("too wide");
        continue;
      }
      IntegerGraph integers = stored(quantization.integers());
      widened += integers.nodes().size() > quantization.rounded().nodes().size() ? 1 : 0;
      IntegerEvaluator evaluator = new IntegerEvaluator(integers);
      BigInteger bound = integers.logitBound();
      for (float[] input : inputs.subList(0, 2)) {
        BigInteger[] logits = evaluator.logits(input);
        assertThat(logits)
            .isEqualTo(textbook(integers, input))
            .allMatch(l -> l.abs().compareTo(bound) <= 0);
        double[] scaled = IntegerNetwork.scale(logits, integers.logitScales());
        assertThat(relativeError(scaled, SeededGraphs.naiveLogits(model, input)))
            .as("trial %d", trial)
            .isLessThan(LogitError.BAR);
        assertThat(relativeError(scaled, SeededGraphs.naiveLogits(quantization.rounded(), input)))
            .isLessThan(1e-3);
      }
    }
    assertThat(widened).as("graphs in which a narrow branch met a wide one").isGreaterThan(5);
  }

  @Test
  void aProductOfTwoSignedValuesReachesItsBound() {
    Shape pair = new Shape(2, 1, 1);
    InputCoding coding =
        InputCoding.values(
            pair,
            List.of(new InputCoding.Feature(-7, 2, 0, 1), new InputCoding.Feature(-3, 5, 0, 1)));
    Function<int[], IntegerNode> pick =
        weights ->
            new IntegerAffine(
                "pick",
                List.of(new IntegerAffine.Term(0, Geometry.dense(pair, 1), weights)),
                new BigInteger[] {BigInteger.ZERO});
    IntegerGraph graph =
        new IntegerGraph(
            coding,
            List.of(
                pick.apply(new int[] {1, 0}),
                pick.apply(new int[] {0, 1}),
                new IntegerProduct("times", 1, 2)),
            List.of(new Graph.Output("y", 3)),
            new double[] {1});
    assertThat(graph.logitBound()).isEqualTo(35);
    assertThat(new IntegerEvaluator(graph).logits(new float[] {-7, 5}))
        .containsExactly(BigInteger.valueOf(-35));
    assertThat(coding.firstOutside(new float[] {-7, 5.01f})).hasValue(1);
    assertThat(coding.covers(new float[] {Float.NaN, 0})).isFalse();
  }

  @Test
  void eightBitSamplesRoundInWholeNumbers() {
    for (int bits = 1; bits <= 8; bits++) {
      InputCoding.Feature pixel = InputCoding.pixels(new Shape(1, 1, 1), bits).feature(0);
      for (int sample = 0; sample < 256; sample++) {
        assertThat(pixel.level(sample / 255f)).isEqualTo((sample * ((1 << bits) - 1) + 127) / 255);
      }
    }
  }

  @Test
  void aFewHugeRowsDoNotHideTheErrorOfTheRest() {
    LogitError error = new LogitError(List.of(1, 1));
    error.add(new double[] {1, 1e6}, new double[] {1, 1e6});
    for (int row = 0; row < 3; row++) {
      error.add(new double[] {1, 1.5}, new double[] {1, 1});
    }
    assertThat(error.error())
        .isEqualTo(Math.sqrt(3 * 0.25 / 4), org.assertj.core.data.Offset.offset(1e-12));
    assertThat(error.rowsBeyond(0.2).stream()).containsExactly(1, 2, 3);
  }

  @Test
  void aHugeRowThatSetsTheErrorIsFoundThoughItsOwnIsModest() {
    LogitError error = new LogitError(List.of(1));
    for (int row = 0; row < 100; row++) {
      error.add(new double[] {row == 40 ? 110 : 1.05}, new double[] {row == 40 ? 100 : 1});
    }
    assertThat(error.rowsBeyond(0.2).isEmpty()).isTrue();
    assertThat(IntStream.range(0, 100).filter(error::passesTheBarAlone)).containsExactly(40);
  }

  private static IntegerGraph stored(IntegerGraph graph) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    IntegerGraphCodec.write(graph, new DataOutputStream(bytes));
    return IntegerGraphCodec.read(ByteBuffer.wrap(bytes.toByteArray()));
  }

  private static BigInteger[] textbook(IntegerGraph graph, float[] input) {
    List<BigInteger[]> values = new ArrayList<>();
    values.add(
        Arrays.stream(graph.coding().levels(input))
            .mapToObj(BigInteger::valueOf)
            .toArray(BigInteger[]::new));
    for (IntegerNode node : graph.nodes()) {
      BigInteger[] first = values.get(node.inputs().get(0));
      BigInteger[] result =
          node instanceof IntegerAffine affine ? affine.bias().clone() : first.clone();
      if (node instanceof IntegerAffine affine) {
        affine.terms().forEach(term -> addConvolution(term, values.get(term.input()), result));
      } else {
        Arrays.setAll(result, i -> first[i].multiply(values.get(node.inputs().get(1))[i]));
      }
      values.add(result);
    }
    return graph.outputs().stream()
        .flatMap(o -> Arrays.stream(values.get(o.value())))
        .toArray(BigInteger[]::new);
  }

  private static void addConvolution(
      IntegerAffine.Term term, BigInteger[] input, BigInteger[] sums) {
    Geometry geometry = term.geometry();
    int[] sources = new int[geometry.filterSize()];
    for (int i = 0; i < sums.length; i++) {
      int channel = i / geometry.output().area();
      geometry.sources(channel / geometry.groupOutputs(), i % geometry.output().area(), sources);
      for (int tap = 0; tap < sources.length; tap++) {
        if (sources[tap] != Geometry.PADDING) {
          sums[i] =
              sums[i].add(
                  input[sources[tap]].multiply(
                      BigInteger.valueOf(term.weights()[channel * sources.length + tap])));
        }
      }
    }
  }
}
