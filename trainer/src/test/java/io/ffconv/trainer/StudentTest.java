package io.ffconv.trainer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.graph.Expression;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.graph.PowerSeries;
import io.ffconv.model.internal.graph.Primitive;
import io.ffconv.model.internal.graph.Product;
import io.ffconv.model.internal.lowrank.LearnedLayers;
import io.ffconv.model.internal.lowrank.TruncatedSvd;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledIf(value = "io.ffconv.trainer.Torch#available", disabledReason = "needs -Dtorch")
class StudentTest {
  private static final Loss LOSS = Loss.ofLabels(SampleTasks.CLASSES);

  private final Random random = new Random(2);
  private final Graph network = SampleTasks.awkwardNetwork(random);
  private final List<Example> examples = SampleTasks.examples(64, random);
  private final Batch sample = Batch.of(SampleTasks.SHAPE, examples);
  private final Student student = Rescaling.preserving(network, sample);

  @Test
  void calibrationAndExportKeepTheFunction() {
    assertComputes(student, network);
    assertComputes(student, student.export());
  }

  @Test
  void aGraphKeepsItsFunctionWithOutputsThatOthersRead() {
    Graph residual = SampleTasks.residualNetwork(random);
    Graph graph =
        new Graph(
            residual.input(),
            residual.nodes(),
            List.of(residual.outputs().get(0), new Graph.Output("a", 4), new Graph.Output("b", 5)));
    Student rescaled = Rescaling.preserving(graph, sample);
    assertComputes(rescaled, graph);
    assertComputes(rescaled, rescaled.export());
    assertComputes(ActivationSwap.prepared(rescaled, sample), graph);
  }

  @ParameterizedTest
  @EnumSource
  void everyPrimitiveIsWhatTheModelMeansByIt(Primitive primitive) {
    var function =
        new Expression(
            List.of(
                new Expression.Constant(new double[] {7.3}),
                new Expression.Applied(Primitive.MULTIPLY, List.of(0, 1)),
                new Expression.Constant(new double[] {0.5, 1.5, 2}),
                new Expression.Applied(Primitive.ADD, List.of(2, 3)),
                new Expression.Applied(primitive, List.of(4, 3, 0).subList(0, primitive.arity()))));
    Graph graph =
        new Graph(
            SampleTasks.SHAPE,
            List.of(new Activation("f", 0, function)),
            List.of(new Graph.Output("y", 1)));
    assertComputes(Rescaling.preserving(graph, sample), graph);
  }

  @Test
  void theExportOfATrainedStudentComputesWhatItDoes() {
    TrainingRecipe recipe = recipe(12);
    Training training = new Training(recipe, LOSS, Compression.NONE, examples, Optional.empty());
    Training.Epoch first = training.run(student, 0, fraction -> {});
    Training.Epoch last = first;
    for (int epoch = 1; epoch < recipe.epochs; epoch++) {
      last = training.run(last.student(), epoch, fraction -> {});
    }
    assertThat(last.loss()).isLessThan(first.loss() / 2);
    Graph exported = last.student().export();
    assertComputes(last.student(), exported);
    assertThat(LearnedLayers.of(exported)).as("the pooling is still one").hasSize(4);
  }

  @Test
  void aNewChainOfManySquaresStartsWithLightTails() {
    Shape shape = new Shape(3, 16, 16);
    List<Example> noise =
        Stream.generate(
                () -> new Example(Floats.generate(shape.size(), p -> random.nextDouble()), 0))
            .limit(64)
            .toList();
    Graph graph = Architecture.DEEPNET.build(shape, SampleTasks.CLASSES, random);
    double[] sizes =
        Inference.logits(Rescaling.untrained(graph, Batch.of(shape, noise)), noise).stream()
            .mapToDouble(logits -> Math.sqrt(Floats.sumOfSquares(logits)))
            .sorted()
            .toArray();
    assertThat(sizes[sizes.length - 1]).isLessThan(4 * sizes[sizes.length / 2]);
  }

  @Test
  void whiteningKeepsTheFunction() {
    new Whitening(student, examples).normalize(student);
    assertComputes(student, network);
  }

  @Test
  void whitenedFiltersOfNormOneGiveAVarianceOfAboutOne() {
    Graph graph = Architecture.TINYNET.build(SampleTasks.SHAPE, SampleTasks.CLASSES, random);
    Student fresh = Rescaling.untrained(graph, sample);
    new Whitening(fresh, examples).normalize(fresh);
    for (float variance : fresh.layerBlock(0).variance()) {
      assertThat(variance).isBetween(0.85f, 1.1f);
    }
  }

  /** The brightness varies a hundred times as much as the stripes that give the class away. */
  @Test
  void whiteningFindsFaintDetailThatPlainStepsDrown() {
    List<Example> striped = SampleTasks.faintStripes(256, random);
    Graph graph = Architecture.TINYNET.build(SampleTasks.SHAPE, SampleTasks.CLASSES, random);
    double[] losses = new double[2];
    for (int whiten = 0; whiten < 2; whiten++) {
      TrainingRecipe recipe = recipe(2);
      recipe.whiten = whiten == 1;
      Training training = new Training(recipe, LOSS, Compression.NONE, striped, Optional.empty());
      Student start = Rescaling.untrained(graph, Batch.of(SampleTasks.SHAPE, striped));
      losses[whiten] =
          training.run(training.run(start, 0, done -> {}).student(), 1, done -> {}).loss();
    }
    assertThat(losses[1]).isLessThan(losses[0] / 4);
  }

  @Test
  void theRangePenaltyGrowsOutOfReachAndTheClipKeepsTheLossFinite() {
    Student swapped = swapped(1000);
    assertComputes(swapped, swapped.export());
    double within = learn(swapped).penalty();
    Arrays.fill(swapped.layerBlock(0).scale().values(), 1e6f);
    Pass.Result beyond = learn(swapped);
    assertThat(beyond.penalty()).isGreaterThan(1e6 * (1 + within));
    assertThat(beyond.loss()).isLessThan(100);
  }

  @Test
  void imitationRestoresWhatEachSquareSees() {
    List<Node> nodes = new ArrayList<>(network.nodes());
    Affine first = (Affine) nodes.get(0);
    double[] raised = Arrays.stream(first.bias()).map(bias -> bias + 1e4).toArray();
    nodes.set(0, new Affine(first.name(), first.terms(), raised));
    Graph drifted = new Graph(network.input(), nodes, network.outputs());
    assertComputes(Rescaling.imitating(drifted, network, sample), network);
  }

  @Test
  void anImageThatOverflowsDoesNotSpoilTheCalibration() {
    examples.set(7, new Example(Floats.generate(SampleTasks.SHAPE.size(), i -> 1), 0));
    Shape point = new Shape(1, 1, 1);
    Linear mean = SampleTasks.layer("mean", Geometry.dense(SampleTasks.SHAPE, 1), 1, random);
    Arrays.fill(mean.weights(), 2.2 / SampleTasks.SHAPE.size());
    mean.bias()[0] = 0;
    List<Node> nodes = new ArrayList<>(List.of(SampleTasks.node(0, mean)));
    // Usual means are near 1 / 2.2, and the white image's 2.2 is raised to the power 128.
    for (int value = 1; value <= 7; value++) {
      nodes.add(new Product("square" + value, value, value));
    }
    nodes.add(SampleTasks.node(8, SampleTasks.layer("last", Geometry.dense(point, 3), 1, random)));
    Graph graph = new Graph(SampleTasks.SHAPE, nodes, List.of(new Graph.Output("y", 9)));
    assertComputes(Rescaling.preserving(graph, Batch.of(SampleTasks.SHAPE, examples)), graph);
  }

  @Test
  void activationsFadeOneAfterAnother() {
    List<Double> shares =
        swapped(120).blocks().stream()
            .filter(QuadraticBlock.class::isInstance)
            .map(block -> ((QuadraticBlock) block).share())
            .toList();
    assertThat(shares).hasSize(3).doesNotHaveDuplicates().allMatch(share -> share > 0 && share < 1);
    assertThat(shares).isSortedAccordingTo(Comparator.reverseOrder());
  }

  /** For a standard normal input the closest quadratic is (1 + x^2) / sqrt(8 pi) + x / 2. */
  @Test
  void theFitOfAReluIsNearHermites() {
    float[] inputs = Floats.generate(4000, i -> random.nextGaussian());
    var fit = QuadraticFit.of(new CurveBlock("relu", 0, 1, Expression.RELU), inputs, 1);
    double even = 1 / Math.sqrt(8 * Math.PI);
    assertThat(((PowerSeries) ((Activation) fit.export()).function()).coefficients()[0])
        .containsExactly(new double[] {even, 0.5, even}, within(0.04));
  }

  @Test
  void aTeacherIsNotHeardWhereItRunsAway() {
    Example wild = new Example(Floats.generate(SampleTasks.SHAPE.size(), i -> 1e12), 0);
    List<Example> taught = new Teacher(network, sample).taught(List.of(examples.get(0), wild));
    assertThat(taught).map(example -> example.teacherLogits().length).containsExactly(3, 0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void gradientsMatchFiniteDifferences(boolean halfSwapped) {
    Student chosen = halfSwapped ? swapped(120) : student;
    for (Pass.Gradient gradient : learn(chosen).gradients()) {
      float[] values = gradient.parameter().values();
      int i = random.nextInt(values.length);
      float original = values[i];
      values[i] = original + 0.002f;
      double above = objective(chosen);
      values[i] = original - 0.002f;
      double below = objective(chosen);
      values[i] = original;
      double slope = (above - below) / 0.004;
      assertThat((double) gradient.values()[i])
          .isCloseTo(slope, within(0.01 + 0.02 * Math.abs(slope)));
    }
  }

  @Test
  void pruningAFilterIsSilencingIt() {
    Student pruned = Pruning.keep(student, 0, new int[] {0, 2, 5});
    LayerBlock pool = student.layerBlock(2);
    for (int gone : new int[] {1, 3, 4}) {
      pool.scale().values()[gone] = 0;
      pool.shift().values()[gone] = 0;
    }
    assertComputes(pruned, student.export());
  }

  @ParameterizedTest
  @EnumSource
  void pruningTakesTheFilterThatCarriesLeast(Pruning.Method method) {
    // Its map is constant, of rank 1, and its folded weights are zero.
    student.layerBlock(0).scale().values()[3] = 0;
    float[] shifts = student.layerBlock(0).shift().values();
    var pruning = new Pruning(method, student, List.of(new LayerTarget(1, 5)), sample);
    Student pruned = pruning.beforeStep(student, new Compression.Clock(99, 10, 100));
    assertThat(pruned.layerBlock(0).shift().values())
        .containsExactly(shifts[0], shifts[1], shifts[2], shifts[4], shifts[5]);
  }

  @Test
  void l1PruningIsGradual() {
    var pruning = new Pruning(Pruning.Method.L1, student, List.of(new LayerTarget(1, 1)), sample);
    int[] filters =
        Arrays.stream(new int[] {0, 60, 120, 299})
            .mapToObj(step -> pruning.beforeStep(student, new Compression.Clock(step, 10, 1000)))
            .mapToInt(pruned -> pruned.layerBlock(0).output().channels())
            .toArray();
    assertThat(filters).containsExactly(5, 3, 2, 1);
  }

  @Test
  void learningCompressionLeavesAlmostNothingForTheSplitToCut() {
    var compression = new LearningCompression(student, List.of(new LayerTarget(1, 2)), sample);
    Training training = new Training(recipe(20), LOSS, compression, examples, Optional.empty());
    assertThat(errorAtRank2(student)).isGreaterThan(0.5);
    Student half = student;
    for (int epoch = 0; epoch < 10; epoch++) {
      half = training.run(half, epoch, fraction -> {}).student();
    }
    assertThat(half.blocks()).hasSameSizeAs(student.blocks());
    assertThat(errorAtRank2(half)).isLessThan(0.05);
    Student split = training.run(half, 10, fraction -> {}).student();
    assertThat(split.layerBlock(0).output().channels()).isEqualTo(2);
  }

  private static double errorAtRank2(Student student) {
    Affine.Term layer = student.layerBlock(0).export().terms().get(0);
    return new TruncatedSvd(6, layer.geometry().filterSize(), layer.weights()).relativeError(2);
  }

  /** The residual network at a step of a conversion of 1000. */
  private Student swapped(int step) {
    Student start = Rescaling.preserving(SampleTasks.residualNetwork(random), sample);
    return new ActivationSwap()
        .beforeStep(ActivationSwap.prepared(start, sample), new Compression.Clock(step, 10, 1000));
  }

  private static TrainingRecipe recipe(int epochs) {
    TrainingRecipe recipe = new TrainingRecipe();
    recipe.epochs = epochs;
    recipe.batchSize = 16;
    recipe.learningRate = 0.005;
    return recipe;
  }

  private double objective(Student learner) {
    Pass.Result result = learn(learner);
    return result.loss() + result.penalty();
  }

  private Pass.Result learn(Student learner) {
    try (Pass pass = new Pass()) {
      return pass.learn(learner, 0, sample, x -> LOSS.of(examples, x), 1);
    }
  }

  private void assertComputes(Student actual, Graph expected) {
    List<Example> unseen = SampleTasks.examples(5, random);
    List<float[]> logits = Inference.logits(actual, unseen);
    for (int i = 0; i < unseen.size(); i++) {
      double[] reference = SampleTasks.logits(expected, unseen.get(i));
      double size = Arrays.stream(reference).map(Math::abs).max().orElseThrow();
      assertThat(Floats.widen(logits.get(i))).containsExactly(reference, within(1e-3 * size));
    }
  }
}
