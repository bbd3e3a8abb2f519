package io.ffconv.model.internal.integer;

import static io.ffconv.model.internal.net.RandomNetworks.fused;
import static io.ffconv.model.internal.net.RandomNetworks.relativeError;
import static io.ffconv.model.internal.net.RandomNetworks.unitScale;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.RandomNetworks;
import io.ffconv.model.internal.onnx.OnnxReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Trained models against the logits that PyTorch gave, and against their test sets. */
@EnabledIfEnvironmentVariable(named = "FFCONV_TEST_DATA", matches = ".+")
class TrainedModelsTest {
  private static final Path FASHION = Path.of("/usr/share/datasets/fashion-mnist");
  private static final int RECORDED = 64;
  private static final int TEST_SET = 10_000;

  private record Sample(byte[] pixels, int label) {}

  private final Path data = Path.of(System.getenv("FFCONV_TEST_DATA"));

  @ParameterizedTest
  @ValueSource(
      strings = {
        "tinynet",
        "ffconv-tinynet",
        "ffconv-tinynet-fashion",
        "cryptonets",
        "widenet",
        "ffconv-widenet",
        "exports/grouped-dilated-globalpool",
        "exports/lenet-avgpool",
        "exports/mlp",
        "exports/normalize-batchnorm",
        "exports/pow-view-logsoftmax",
        "exports/quadratic-activation"
      })
  void matchesTheRecordedLogits(String model) throws IOException {
    List<String> lines = Files.readAllLines(data.resolve("models/" + model + ".logits.csv"));
    double[] recorded =
        lines.stream()
            .skip(lines.size() - RECORDED)
            .flatMap(line -> Arrays.stream(line.split(",", -1)))
            .mapToDouble(Double::parseDouble)
            .toArray();
    List<Sample> samples = samples(model, RECORDED);
    for (Network network : plainAndFused(model)) {
      double[] floats =
          samples.stream()
              .flatMapToDouble(s -> Arrays.stream(network.evaluate(unitScale(s.pixels()))))
              .toArray();
      assertThat(relativeError(floats, recorded)).isLessThan(1e-4);
      Function<byte[], double[]> quantized = quantized(network);
      double[] integers =
          samples.stream()
              .flatMapToDouble(s -> Arrays.stream(quantized.apply(s.pixels())))
              .toArray();
      assertThat(relativeError(integers, recorded)).isLessThan(0.05);
    }
  }

  @ParameterizedTest
  @CsvSource({"cryptonets, 9885", "ffconv-tinynet, 9890"})
  void keepsItsAccuracyOnMnist(String model, int leastCorrect) throws IOException {
    List<Sample> samples = samples(model, TEST_SET);
    for (Network network : plainAndFused(model)) {
      assertThat(correct(samples, quantized(network))).isGreaterThanOrEqualTo(leastCorrect);
    }
  }

  @Test
  @Tag("slow")
  void keepsItsAccuracyOnCifar() throws IOException {
    List<Sample> samples = samples("ffconv-widenet", TEST_SET);
    List<Network> networks = plainAndFused("ffconv-widenet");
    long exact = correct(samples, pixels -> networks.get(0).evaluate(unitScale(pixels)));
    for (Network network : networks) {
      assertThat(correct(samples, quantized(network))).isCloseTo(exact, within(30L));
    }
  }

  private List<Network> plainAndFused(String model) {
    Network network = OnnxReader.read(data.resolve("models/" + model + ".onnx")).network();
    return Stream.of(network, fused(network)).distinct().toList();
  }

  private static Function<byte[], double[]> quantized(Network network) {
    IntegerNetwork rounded = RandomNetworks.rounded(network, 8);
    IntegerEvaluator evaluator = new IntegerEvaluator(rounded);
    return pixels -> QuantizerTest.scaled(rounded, evaluator.logits(pixels));
  }

  private static long correct(List<Sample> samples, Function<byte[], double[]> model) {
    return samples.parallelStream()
        .filter(
            sample -> {
              double[] logits = model.apply(sample.pixels());
              return Arrays.stream(logits).filter(logit -> logit >= logits[sample.label()]).count()
                  == 1;
            })
        .count();
  }

  private List<Sample> samples(String model, int count) throws IOException {
    if (model.contains("widenet")) {
      byte[] rows = gunzip(data.resolve("data/cifar10/test_batch.bin.gz"), 3073 * count);
      return IntStream.range(0, count)
          .mapToObj(
              i ->
                  new Sample(
                      Arrays.copyOfRange(rows, 3073 * i + 1, 3073 * (i + 1)), rows[3073 * i]))
          .toList();
    }
    assumeTrue(
        !model.contains("fashion") || Files.isDirectory(FASHION), "needs dataset-fashion-mnist");
    Path folder = model.contains("fashion") ? FASHION : data.resolve("data/mnist");
    byte[] images = gunzip(folder.resolve("t10k-images-idx3-ubyte.gz"), 16 + 784 * count);
    byte[] labels = gunzip(folder.resolve("t10k-labels-idx1-ubyte.gz"), 8 + count);
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                new Sample(
                    Arrays.copyOfRange(images, 16 + 784 * i, 16 + 784 * (i + 1)), labels[8 + i]))
        .toList();
  }

  private static byte[] gunzip(Path file, int length) throws IOException {
    try (InputStream in = new GZIPInputStream(Files.newInputStream(file))) {
      return in.readNBytes(length);
    }
  }
}
