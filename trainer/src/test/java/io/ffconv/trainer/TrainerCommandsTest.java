package io.ffconv.trainer;

import static org.assertj.core.api.Assertions.assertThat;

import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.lowrank.LearnedLayers;
import io.ffconv.model.internal.onnx.EditableGraphs;
import io.ffconv.model.internal.onnx.OnnxReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledIf(value = "io.ffconv.trainer.Torch#available", disabledReason = "needs -Dtorch")
class TrainerCommandsTest {
  private static final String COMMON =
      " --input ~images.idx --labels ~labels.txt --batch-size 16 --threads 1";

  @TempDir Path folder;
  private StringWriter err = new StringWriter();
  private final Random random = new Random(3);

  @BeforeEach
  void writeInputs() throws IOException {
    List<Example> examples = SampleTasks.examples(200, random);
    ByteBuffer idx = ByteBuffer.allocate(20 + examples.size() * SampleTasks.SHAPE.size());
    idx.putInt(0x804).putInt(examples.size()).putInt(3).putInt(12).putInt(11);
    for (Example example : examples) {
      for (float value : example.values()) {
        idx.put((byte) Math.round(255 * value));
      }
    }
    Files.write(folder.resolve("images.idx"), idx.array());
    Files.write(folder.resolve("labels.txt"), examples.stream().map(e -> "" + e.label()).toList());
    Files.writeString(folder.resolve("short.txt"), "0\n1\n");
    EditableGraphs.write(SampleTasks.awkwardNetwork(random), folder.resolve("net.onnx"));
    EditableGraphs.write(SampleTasks.residualNetwork(random), folder.resolve("res.onnx"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          train --arch tinynet --shape 3x12x11                     | 56 3
          train --arch cryptonets --shape 3x12x11                  | 5 100 3
          train --arch deepnet --shape 3x12x11 --layer 5,6 --rank 4,5 | 32 32 64 64 4 128 5 128 3
          train --from ~net.onnx --layer 1,second --rank 3,2       | 3 6 2 4 6 3
          train --from ~net.onnx --layer 1,2 --rank 3,2 --init random | 3 6 2 4 6 3
          train --from ~net.onnx --layer 1 --rank 3 --regularize   | 3 6 4 6 3
          train --from ~net.onnx --init scratch --optimizer muon --schedule exponential | 6 4 6 3
          prune ~net.onnx --layer 1 --keep 3                       | 3 4 6 3
          prune ~net.onnx --layer 1 --keep 3 --method hrank        | 3 4 6 3
          train --from ~res.onnx --layer sum --rank 2              | 4 5 2 4 3
          train --from ~res.onnx --layer 3 --rank 2 --regularize   | 4 5 2 4 3
          train --from ~res.onnx --init scratch --teacher ~net.onnx --teacher-weight 0 | 4 5 4 3
          prune ~res.onnx --layer inner --keep 2 --method hrank    | 4 2 4 3
          convert ~res.onnx --teacher-weight 0                     | 4 5 4 3
          """)
  void learnsAndWritesTheRightLayers(String command, String filters) {
    assertThat(run(command + " --epochs 5 --learning-rate 0.005 --out ~out.onnx"))
        .as(err::toString)
        .isZero();
    Graph network = read("out.onnx");
    assertThat(LearnedLayers.of(network))
        .map(layer -> "" + layer.geometry().outputChannels())
        .containsExactly(filters.split(" ", -1));
    assertThat(agreement(network)).isGreaterThan(85);
    assertThat(folder).isDirectoryNotContaining("glob:**.checkpoint*");
  }

  @Test
  void theResultExpectsTheSameNormalizationAsTheModelItCameFrom() {
    String command = "train --from ~net.onnx --mean 0.4,0.5,0.6 --std 0.2 --out ~out.onnx";
    assertThat(run(command + " --epochs 5 --learning-rate 0.005")).isZero();
    Graph network = read("out.onnx");
    assertThat(agreement(network.normalized(new double[] {0.4, 0.5, 0.6}, new double[] {0.2})))
        .isGreaterThan(85);
    assertThat(agreement(network)).isLessThan(85);
  }

  @Test
  void aStudentCanLearnFromItsTeacherAlone() throws IOException {
    assertThat(run("train --arch tinynet --shape 3x12x11 --epochs 4 --out ~teacher.onnx")).isZero();
    Files.write(
        folder.resolve("labels.txt"), random.ints(200, 0, 3).mapToObj(i -> "" + i).toList());
    String student = "train --from ~net.onnx --init scratch --epochs 6 --out ~out.onnx";
    assertThat(run(student + " --teacher ~teacher.onnx --teacher-weight 1")).isZero();
    assertThat(agreement(read("out.onnx"))).isGreaterThan(85);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "train --from ~net.onnx --layer 1 --rank 2 --regularize --flip --epochs 5",
        "train --from ~net.onnx --layer 1 --rank 2 --regularize --whiten --epochs 5",
        "prune ~net.onnx --layer 1 --keep 3 --whiten --epochs 5",
        "prune ~res.onnx --layer 2 --keep 2 --epochs 7",
        "convert ~res.onnx --epochs 6"
      })
  void aResumedRunEndsWithTheSameBytes(String command) {
    assertThat(run(command + " --out ~whole.onnx")).isZero();
    interruptAfterEpoch(1, command + " --out ~out.onnx");
    assertThat(folder.resolve("out.onnx")).doesNotExist();

    assertRefused(command + " --out ~out.onnx", "give --resume or --overwrite");
    assertRefused(command + " --out ~out.onnx --resume --seed 2", "other images, models or");
    interruptAfterEpoch(4, command + " --out ~out.onnx --resume");
    assertThat(run(command + " --out ~out.onnx --resume")).isZero();
    assertThat(err.toString()).contains("from epoch 5");
    assertThat(folder.resolve("out.onnx")).hasSameBinaryContentAs(folder.resolve("whole.onnx"));
  }

  @Test
  void divergenceStopsWithAdviceAndKeepsTheLastGoodCheckpoint() throws IOException {
    String command = "train --from ~net.onnx --epochs 3 --out ~out.onnx";
    interruptAfterEpoch(1, command);
    Path checkpoint = folder.resolve("out.onnx.checkpoint");
    byte[] good = Files.readAllBytes(checkpoint);

    assertThat(run(command + " --resume --learning-rate 1000")).isEqualTo(1);
    assertThat(err.toString()).contains("diverged in epoch 2", "--learning-rate 0.002", "--resume");
    assertThat(checkpoint).hasBinaryContent(good);
    assertThat(read("out.onnx.checkpoint.onnx").logitCount()).isEqualTo(SampleTasks.CLASSES);

    Files.write(checkpoint, Arrays.copyOf(good, good.length - 1));
    assertRefused(command + " --resume", "is damaged");
    Files.write(checkpoint, good);
    assertThat(run(command + " --resume")).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          train                                            | either --arch or --from
          train --arch widenet --shape 3x12x11             | does not fit 3x12x11
          train --from ~missing.onnx                       | missing.onnx
          train --from ~net.onnx --layer 1                 | one --rank for each --layer
          train --from ~net.onnx --layer 1 --rank 7        | from 1 to 6
          train --from ~net.onnx --layer 1 --rank 2 --freeze 1 | would keep a --layer from
          train --from ~net.onnx --freeze 1 --whiten       | would keep the first layer from
          train --from ~net.onnx --freeze 4                | leaves nothing to train
          train --from ~net.onnx --epochs 0                | --epochs must be
          train --from ~net.onnx --resume                  | nothing to resume
          train --from ~net.onnx --test-input ~images.idx --test-labels ~short.txt | 2 labels for 200
          prune ~net.onnx --layer last --keep 2            | its filters are the classes
          prune ~net.onnx --layer second --keep 2          | grouped convolution
          prune ~net.onnx --layer 1 --keep 7               | from 1 to its 6 filters
          prune ~res.onnx --layer stem --keep 2            | a skip connection
          prune ~res.onnx --layer sum --keep 2             | a skip connection
          convert ~net.onnx                                | no activation but quadratics
          convert ~res.onnx --range-penalty -1             | --range-penalty must be
          """)
  void refusesWithOneMessage(String command, String cause) {
    assertRefused(command + " --out ~out.onnx", cause);
    assertThat(folder).isDirectoryNotContaining("glob:**out.onnx*");
  }

  @Test
  void leavesAnExistingModelAloneAndDjlOffline() {
    assertRefused("train --from ~net.onnx --out ~net.onnx", "--overwrite replaces it");
    assertThat(Torch.available()).isTrue();
    assertThat(ai.djl.util.Utils.isOfflineMode()).isTrue();
  }

  private void assertRefused(String command, String cause) {
    assertThat(run(command)).as(err::toString).isEqualTo(2);
    assertThat(err.toString()).contains(cause).doesNotContain("\tat ");
  }

  /** Stops the run when it announces the epoch, which it has saved by then. */
  private void interruptAfterEpoch(int epoch, String command) {
    err =
        new StringWriter() {
          private boolean stopped;

          @Override
          public void flush() {
            if (!stopped && toString().contains("epoch " + epoch + "/")) {
              stopped = true;
              throw new IllegalStateException("interrupted");
            }
          }
        };
    assertThat(execute(command)).isEqualTo(1);
  }

  private int run(String command) {
    err = new StringWriter();
    return execute(command);
  }

  /** A word that begins with ~ is a file in the test's folder. */
  private int execute(String command) {
    String[] words =
        Arrays.stream((command + COMMON).split(" +", -1))
            .map(word -> word.startsWith("~") ? folder.resolve(word.substring(1)).toString() : word)
            .toArray(String[]::new);
    return TrainerMain.commandLine()
        .setOut(new PrintWriter(new StringWriter()))
        .setErr(new PrintWriter(err))
        .execute(words);
  }

  private Graph read(String name) {
    return EditableGraphs.of(OnnxReader.read(folder.resolve(name)));
  }

  /** How many of 100 new images get their class. */
  private long agreement(Graph network) {
    return SampleTasks.examples(100, random).stream()
        .filter(
            example -> {
              double[] logits = SampleTasks.logits(network, example);
              return Arrays.stream(logits).allMatch(logit -> logit <= logits[example.label()]);
            })
        .count();
  }
}
