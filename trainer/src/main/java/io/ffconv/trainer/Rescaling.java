package io.ffconv.trainer;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDScope;
import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.graph.PowerSeries;
import io.ffconv.model.internal.graph.Product;
import io.ffconv.model.internal.lowrank.LearnedLayers;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Rewrites a graph as blocks that compute the same function with filters of norm 1 and activations
 * of size about 1 on a sample of images. One learning rate then suits any model, however its
 * exporter spread the scales over its layers.
 */
final class Rescaling {
  /** The standard deviation and the mean of each channel of a value. */
  private record Moments(double[] spread, double[] level) {}

  /**
   * A new square starts as (s z + t)^2 with s^2 + t^2 = 1: mean 1, and a linear term for gradients
   * to follow. Each square fattens the tails, until a few outliers set a batch's statistics and
   * nothing is learnt. So the squares share this sum of s, and a deep network starts nearly linear.
   */
  private static final double NEW_SCALES = 2;

  private static final double LEAST_NEW_SCALE = 1.0 / 3;
  private static final double MOST_NEW_SCALE = 0.8;
  private static final double NEW_LOGIT_SCALE = 0.3;

  /** Outputs that vary by more or less than these, as a regression's may, get a unit. */
  private static final double LEAST_OUTPUT_SPREAD = 0.25;

  private static final double MOST_OUTPUT_SPREAD = 25;

  /** An image whose values are this many times those of nine in ten others has run away. */
  private static final double RUNAWAY = 100;

  private static final int[] WITHIN_CHANNEL = {0, 2, 3};

  private final Graph graph;
  private final boolean untrained;
  private final Pass pass;
  private final BitSet runaways = new BitSet();
  private final List<NDArray> values = new ArrayList<>();

  /** The graph's own values are ours times these, channel by channel. */
  private final List<double[]> units = new ArrayList<>();

  /** Collects what each activation reads, by its name. */
  private final Map<String, Moments> moments;

  private Rescaling(Graph graph, boolean untrained, Pass pass, Map<String, Moments> moments) {
    this.graph = graph;
    this.untrained = untrained;
    this.pass = pass;
    this.moments = moments;
  }

  /** A student that computes what the graph does. */
  static Student preserving(Graph graph, Batch sample) {
    return convert(graph, sample, false, new HashMap<>(), Map.of());
  }

  /** A student with the graph's random filters, scaled for a stable start. */
  static Student untrained(Graph graph, Batch sample) {
    return convert(graph, sample, true, new HashMap<>(), Map.of());
  }

  /**
   * A student with the graph's filters, whose activations see the means and deviations that their
   * namesakes see in the original. Otherwise averages, which are smaller than maxima, would leave
   * many a ReLU dead, and the error of a low rank would grow without bound through many squares.
   */
  static Student imitating(Graph graph, Graph original, Batch sample) {
    Map<String, Moments> wanted = new HashMap<>();
    convert(original, sample, false, wanted, Map.of());
    return convert(graph, sample, false, new HashMap<>(), wanted);
  }

  private static Student convert(
      Graph given,
      Batch sample,
      boolean untrained,
      Map<String, Moments> seen,
      Map<String, Moments> wanted) {
    Graph whole = withOwnOutputs(given);
    InputScaling scaling = InputScaling.suiting(whole, sample);
    Graph graph = untrained ? whole : scaling.takenOutOf(whole);
    try (Pass pass = new Pass()) {
      Rescaling rescaling = new Rescaling(graph, untrained, pass, seen);
      rescaling.values.add(pass.input(sample, scaling));
      rescaling.units.add(constant(graph.input().channels(), 1));
      List<StudentBlock> blocks = new ArrayList<>();
      for (int value = 1; value <= graph.nodes().size(); value++) {
        try (NDScope temporaries = new NDScope()) {
          temporaries.suppressNotUsedWarning();
          blocks.add(rescaling.block(value, wanted));
        }
        rescaling.values.add(pass.infer(blocks.get(value - 1), rescaling.values));
      }
      return new Student(scaling, blocks, graph.outputs(), 0);
    }
  }

  /** The same function, with every output an affine node that nothing reads. */
  private static Graph withOwnOutputs(Graph graph) {
    List<Node> nodes = new ArrayList<>(graph.nodes());
    List<Graph.Output> outputs = new ArrayList<>();
    for (Graph.Output output : graph.outputs()) {
      int value = output.value();
      if (value == Graph.INPUT
          || !(graph.producer(value) instanceof Affine)
          || !readers(graph, value).isEmpty()) {
        Shape shape = graph.shapes().get(value);
        var copy = new Affine.Term(value, Geometry.pointwise(shape), constant(shape.channels(), 1));
        nodes.add(new Affine(output.name(), List.of(copy), new double[shape.size()]));
        value = nodes.size();
      }
      outputs.add(new Graph.Output(output.name(), value));
    }
    return new Graph(graph.input(), nodes, outputs);
  }

  private static List<Node> readers(Graph graph, int value) {
    return graph.nodes().stream().filter(node -> node.inputs().contains(value)).toList();
  }

  /** Also appends the value's units. */
  private StudentBlock block(int value, Map<String, Moments> wanted) {
    Node node = graph.producer(value);
    if (node instanceof Affine affine) {
      List<Node> readers = readers(graph, value);
      return readers.isEmpty() ? last(affine) : hidden(affine, readers, wanted);
    }
    double[] first = units.get(node.inputs().get(0));
    if (node instanceof Activation activation) {
      var curve =
          new CurveBlock(node.name(), activation.input(), first.length, activation.function());
      if (curve.isRelu()) {
        units.add(first);
        return curve;
      }
      NDArray result = TorchFunctions.apply(curve.scaled(first, 1), values.get(curve.input()));
      double size = Math.sqrt(usual(result).square().mean().getFloat());
      double unit = size > 0 && Double.isFinite(size) ? size : 1;
      units.add(constant(first.length, unit));
      return curve.scaled(first, 1 / unit);
    }
    double[] second = units.get(node.inputs().get(1));
    units.add(IntStream.range(0, first.length).mapToDouble(c -> first[c] * second[c]).toArray());
    return new ProductBlock(node.name(), node.inputs().get(0), node.inputs().get(1));
  }

  private LayerBlock hidden(Affine layer, List<Node> readers, Map<String, Moments> wanted) {
    int channels = layer.output().channels();
    int area = layer.output().area();
    Affine ours = inOurUnits(layer);
    double[] norms = filterNorms(ours);
    LayerBlock block = unnormalized(ours, norms, true, 1);
    Moments z = momentsOf(usual(pass.sum(block, values)));

    // The layer's output is norm z + bias = spread (z - mean) / deviation + level.
    Moments own = new Moments(new double[channels], new double[channels]);
    boolean activated = !readers.stream().allMatch(Affine.class::isInstance);
    for (int c = 0; c < channels; c++) {
      block.mean()[c] = (float) z.level[c];
      block.variance()[c] = (float) (z.spread[c] * z.spread[c]);
      own.spread[c] = norms[c] * Math.sqrt(block.variance()[c] + (double) LayerBlock.EPSILON);
      own.level[c] = norms[c] * block.mean()[c] + layer.bias()[c * area];
      if (untrained) {
        own.spread[c] = activated ? newScale() : 1;
        own.level[c] = Math.sqrt(1 - own.spread[c] * own.spread[c]);
      }
    }
    Moments target = own;
    for (Node reader : readers) {
      if (!(reader instanceof Affine)) {
        moments.put(reader.name(), own);
        Moments other = wanted.getOrDefault(reader.name(), target);
        target = other.spread.length == channels ? other : target;
      }
    }
    // Activated channels share a unit, so that they keep the relative sizes that pruning ranks by.
    double[] unit = activated ? constant(channels, rootMeanSquare(target)) : target.spread;
    for (int c = 0; c < channels; c++) {
      block.scale().values()[c] = (float) (target.spread[c] / unit[c]);
      block.shift().values()[c] = (float) (target.level[c] / unit[c]);
    }
    units.add(unit);
    return block;
  }

  private double newScale() {
    long squares =
        graph.nodes().stream()
            .filter(
                node ->
                    node instanceof Product
                        || (node instanceof Activation activation
                            && activation.function() instanceof PowerSeries))
            .count();
    return Math.max(LEAST_NEW_SCALE, Math.min(MOST_NEW_SCALE, NEW_SCALES / squares));
  }

  private LayerBlock last(Affine layer) {
    int channels = layer.output().channels();
    units.add(constant(channels, 1));
    Affine ours = inOurUnits(layer);
    if (untrained) {
      double[] divisors = Arrays.stream(filterNorms(ours)).map(n -> n / NEW_LOGIT_SCALE).toArray();
      return unnormalized(ours, divisors, false, 1);
    }
    LayerBlock plain = unnormalized(ours, constant(channels, 1), false, 1);
    double spread =
        Arrays.stream(momentsOf(usual(pass.sum(plain, values))).spread).max().orElseThrow();
    boolean unusual = spread < LEAST_OUTPUT_SPREAD || spread > MOST_OUTPUT_SPREAD;
    float unit = unusual && spread > Float.MIN_NORMAL ? (float) spread : 1;
    LayerBlock block = unnormalized(ours, constant(channels, unit), false, unit);
    double[] missingShift = block.export().bias();
    for (int c = 0; c < channels; c++) {
      int first = c * layer.output().area();
      block.shift().values()[c] = (float) ((layer.bias()[first] - missingShift[first]) / unit);
    }
    return block;
  }

  /**
   * The layer with each channel divided, less its first bias, and normalization doing nothing.
   * Squares are all positive; centring them for a last layer keeps a step from moving every logit
   * one way.
   */
  private LayerBlock unnormalized(Affine layer, double[] divisors, boolean hidden, float unit) {
    List<Affine.Term> original = ((Affine) graph.producer(values.size())).terms();
    List<Filters> terms = new ArrayList<>();
    for (Affine.Term term : layer.terms()) {
      Geometry geometry = term.geometry();
      int size = geometry.filterSize();
      boolean centred =
          !hidden && geometry.equals(Geometry.dense(geometry.input(), geometry.outputChannels()));
      terms.add(
          new Filters(
              term.input(),
              geometry,
              LearnedLayers.isLearned(original.get(terms.size())),
              new Parameter(
                  Floats.generate(
                      term.weights().length, i -> term.weights()[i] / divisors[i / size])),
              centred
                  ? usual(values.get(term.input())).mean(new int[] {0}).toFloatArray()
                  : new float[0]));
    }
    int channels = divisors.length;
    int area = layer.output().area();
    double[] bias = layer.bias();
    boolean uniform = IntStream.range(0, bias.length).allMatch(i -> bias[i] == bias[i - i % area]);
    return new LayerBlock(
        layer.name(),
        terms,
        hidden,
        unit,
        new Parameter(Floats.generate(channels, c -> 1)),
        new Parameter(new float[channels]),
        new float[channels],
        Floats.generate(channels, c -> 1 - LayerBlock.EPSILON),
        Floats.generate(
            uniform ? 0 : bias.length, i -> (bias[i] - bias[i - i % area]) / divisors[i / area]));
  }

  private Affine inOurUnits(Affine layer) {
    List<Affine.Term> terms = new ArrayList<>();
    for (Affine.Term term : layer.terms()) {
      Linear scaled =
          new Linear(layer.name(), term.geometry(), term.weights(), layer.bias())
              .after(units.get(term.input()), new double[0]);
      terms.add(new Affine.Term(term.input(), term.geometry(), scaled.weights()));
    }
    return new Affine(layer.name(), terms, layer.bias());
  }

  /** Over all terms. A filter of zeros counts as having norm 1, so that it can be divided by. */
  private static double[] filterNorms(Affine layer) {
    double[] squares = new double[layer.output().channels()];
    for (Affine.Term term : layer.terms()) {
      int size = term.geometry().filterSize();
      for (int i = 0; i < term.weights().length; i++) {
        squares[i / size] += term.weights()[i] * term.weights()[i];
      }
    }
    return Arrays.stream(squares).map(sum -> sum == 0 ? 1 : Math.sqrt(sum)).toArray();
  }

  /** The tensor without the images that have run away by now: one would spoil every statistic. */
  private NDArray usual(NDArray tensor) {
    int images = (int) tensor.size(0);
    double[] sizes =
        Floats.widen(tensor.abs().reshape(images, -1).max(new int[] {1}).toFloatArray());
    double[] sorted = Arrays.stream(sizes).sorted().toArray();
    double limit = RUNAWAY * sorted[images * 9 / 10];
    if (limit > 0 && Double.isFinite(limit)) {
      IntStream.range(0, images).filter(i -> !(sizes[i] <= limit)).forEach(runaways::set);
    }
    long[] kept = LongStream.range(0, images).filter(i -> !runaways.get((int) i)).toArray();
    return kept.length == images || kept.length == 0
        ? tensor
        : tensor.get("{}", tensor.getManager().create(kept));
  }

  private static double rootMeanSquare(Moments value) {
    return Math.sqrt(
        DoubleStream.concat(Arrays.stream(value.spread), Arrays.stream(value.level))
                .map(x -> x * x)
                .sum()
            / value.spread.length);
  }

  private static Moments momentsOf(NDArray tensor) {
    NDArray mean = channelMeans(tensor);
    return new Moments(
        Floats.widen(channelMeans(tensor.sub(mean).square()).sqrt().toFloatArray()),
        Floats.widen(mean.toFloatArray()));
  }

  /** DJL averages over one axis at a time. */
  private static NDArray channelMeans(NDArray tensor) {
    NDArray mean = tensor;
    for (int axis : WITHIN_CHANNEL) {
      mean = mean.mean(new int[] {axis}, true);
    }
    return mean;
  }

  private static double[] constant(int length, double value) {
    double[] values = new double[length];
    Arrays.fill(values, value);
    return values;
  }
}
