package io.ffconv.model.internal.onnx;

import static io.ffconv.model.internal.onnx.OnnxBuilder.integer;
import static io.ffconv.model.internal.onnx.OnnxBuilder.integers;
import static io.ffconv.model.internal.onnx.TestGraph.INPUT;
import static org.assertj.core.api.Assertions.assertThat;

import io.ffconv.InputException;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.integer.IntegerEvaluator;
import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.RandomNetworks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Damaged files and senseless graphs give a refusal or a usable network, and never a crash. */
class OnnxFuzzTest {
  private static final int ROUNDS = Integer.getInteger("fuzz.rounds", 600);

  private static final int[] NUMBERS = {
    0, 0, 1, 1, 1, 1, 2, 2, 2, 3, 4, -1, -1, -2, 9, 1 << 23, Integer.MAX_VALUE, Integer.MIN_VALUE
  };

  /** Each operator with its inputs (x any value, w weights, i integers) and its attributes. */
  private static final List<String> SIGNATURES =
      List.of(
          "Conv xww group pads strides dilations",
          "AveragePool x kernel_shape pads strides dilations ceil_mode",
          "GlobalAveragePool x",
          "MaxPool x kernel_shape pads strides dilations ceil_mode",
          "GlobalMaxPool x",
          "ReduceMax xi keepdims",
          "Relu x",
          "Sigmoid x",
          "PRelu xw",
          "Clip xww",
          "Max xxw",
          "Min xx",
          "Less xx",
          "Where xxx",
          "Pow xw",
          "Split xi axis",
          "ArgMax x axis",
          "Concat xx axis",
          "ReduceMean xi keepdims",
          "ReduceProd xi",
          "Gemm xxw transA transB",
          "MatMul xx",
          "Add xx",
          "Sub xw",
          "Mul xx",
          "Div xx",
          "Pow xi",
          "Sum xxx",
          "BatchNormalization xwwww",
          "Dropout xwi",
          "Cast x to",
          "Flatten x axis",
          "Reshape xi allowzero",
          "Squeeze xi",
          "Unsqueeze xi",
          "Transpose x perm",
          "Expand xi",
          "Pad xiwi",
          "Slice xiiii",
          "Gather xi axis",
          "ConstantOfShape i",
          "Shape x start end",
          "Concat xxi axis",
          "Where iww",
          "Mod ii fmod",
          "Softmax x axis",
          "Log x");

  @TempDir Path folder;

  private final Random random = new Random(1);
  private int accepted;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void damagedFiles(boolean branches) throws IOException {
    byte[] model = sample(branches);
    for (int round = 0; round < ROUNDS; round++) {
      byte[] damaged =
          Arrays.copyOf(
              model, random.nextInt(20) == 0 ? 1 + random.nextInt(model.length) : model.length);
      for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
        int at = random.nextInt(damaged.length);
        damaged[at] = (byte) (random.nextBoolean() ? random.nextInt() : damaged[at] + number());
      }
      check(damaged, round);
    }
    assertThat(accepted).isBetween(ROUNDS / 20, ROUNDS - ROUNDS / 20);
  }

  @Test
  void senselessGraphs() throws IOException {
    for (int round = 0; round < ROUNDS; round++) {
      TestGraph g =
          new TestGraph(
              Dims.join(
                  new int[] {random.nextInt(3)},
                  random.ints(1 + random.nextInt(3), 1, 4).toArray()));
      List<String> values = new ArrayList<>(List.of(INPUT));
      for (int nodes = 1 + random.nextInt(4); nodes > 0; nodes--) {
        values.add(randomNode(g, values));
      }
      check(g.bytes(values.get(values.size() - 1)), round);
    }
    assertThat(accepted).isBetween(ROUNDS / 50, ROUNDS - ROUNDS / 20);
  }

  private String randomNode(TestGraph g, List<String> values) {
    List<String> signature =
        List.of(SIGNATURES.get(random.nextInt(SIGNATURES.size())).split(" ", -1));
    List<Object> arguments = new ArrayList<>();
    String kinds = signature.get(1);
    for (int i = 0; i < kinds.length() && random.nextInt(8) > 0; i++) {
      char kind = random.nextInt(6) == 0 ? "xwi".charAt(random.nextInt(3)) : kinds.charAt(i);
      arguments.add(
          switch (kind) {
            case 'x' -> values.get(Math.max(0, values.size() - 1 - random.nextInt(4) / 3));
            case 'w' ->
                g.weights(
                    random
                        .ints(random.nextInt(5), 1, 12)
                        .map(n -> n % 11 == 0 ? 0 : 1 + n % 3 / 2)
                        .toArray());
            default -> ConstantTensor.integers(numbers());
          });
    }
    for (String name : signature.subList(2, signature.size())) {
      if (random.nextInt(3) == 0 || name.equals("kernel_shape")) {
        arguments.add(
            name.matches("pads|strides|dilations|kernel_shape|perm")
                ? integers(name, numbers())
                : integer(name, number()));
      }
    }
    return g.op(signature.get(0), arguments.toArray());
  }

  private int number() {
    return NUMBERS[random.nextInt(NUMBERS.length)];
  }

  private int[] numbers() {
    return IntStream.generate(this::number)
        .limit(new int[] {0, 1, 1, 1, 2, 2, 2, 3, 4, 4, 8}[random.nextInt(11)])
        .toArray();
  }

  private void check(byte[] model, int round) throws IOException {
    Path file = Files.write(folder.resolve(round + ".onnx"), model);
    try {
      Imported imported = OnnxReader.read(file);
      Graph graph = imported.graph();
      assertThat(TestGraph.logits(graph, new double[graph.input().size()]))
          .hasSize(graph.logitCount());
      if (imported.chain().isPresent()) {
        Network network = imported.network();
        IntegerEvaluator evaluator = new IntegerEvaluator(RandomNetworks.rounded(network, 8));
        assertThat(evaluator.logits(new byte[network.input().size()])).hasSize(graph.logitCount());
      }
      accepted++;
    } catch (InputException e) {
      assertThat(e.getMessage())
          .as("round %d", round)
          .containsAnyOf(file.toString(), "too wide")
          .doesNotContain(": null", "\u001b");
    }
    Files.delete(file);
  }

  private static byte[] sample(boolean branches) {
    TestGraph g = new TestGraph(0, 6, 6, 1);
    String x = g.op("Transpose", INPUT, integers("perm", 0, 3, 1, 2));
    x = g.op("Pad", g.op("Sub", x, 0.5), ConstantTensor.integers(0, 0, 1, 1, 0, 0, 1, 1));
    x =
        g.op(
            "Conv",
            x,
            g.weights(2, 1, 3, 3),
            g.weights(2),
            integers("strides", 1, 1),
            integers("pads", 1, 0, 1, 0),
            integer("group", 1));
    x =
        g.op(
            "BatchNormalization",
            x,
            g.weights(2),
            g.weights(2),
            g.weights(2),
            g.weights(2).map(Math::abs));
    x =
        g.op(
            "AveragePool",
            g.op("Add", g.op("Pow", x, 2), x),
            integers("kernel_shape", 3, 3),
            integers("strides", 4, 4),
            integer("ceil_mode", 1));
    if (branches) {
      String pooled =
          g.op("MaxPool", x, integers("kernel_shape", 2, 2), integers("pads", 1, 1, 0, 0));
      x =
          g.op(
              "Add",
              g.op("Relu", pooled),
              g.op("Mul", x, g.op("Sigmoid", g.op("GlobalAveragePool", x))));
    }
    String batch =
        g.op("Slice", g.op("Shape", x), ConstantTensor.integers(0), ConstantTensor.integers(1));
    x = g.op("Reshape", x, g.op("Concat", batch, ConstantTensor.integers(-1), integer("axis", 0)));
    return g.bytes(
        g.op("Softmax", g.op("Gemm", x, g.weights(3, 8), g.weights(3), integer("transB", 1))));
  }
}
