package io.ffconv.model.internal.integer;

import io.ffconv.InputException;
import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.GraphEvaluator;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.graph.Product;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Shape;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleBinaryOperator;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Rounds a graph of affine nodes and products to integers. Each channel has its own scale. A
 * product multiplies the scales, and an affine node folds them into its weights before they are
 * rounded, so that branches that meet come out on one scale. Only operations whose results are the
 * same on every JVM are used.
 */
public final class Quantizer {
  public static final int MIN_WEIGHT_BITS = 2;
  public static final int MAX_WEIGHT_BITS = 24;

  /** Integers and scales must both stay well inside the range of a double. */
  private static final double MAX_MAGNITUDE = 0x1p900;

  /**
   * A value of the float graph, as integers.
   *
   * @param number its number in the integer graph
   * @param scales for each channel, the float value of the integer 1; zero if it is always zero
   */
  private record Value(int number, double[] scales, int degree) {}

  private final Graph graph;
  private final InputCoding coding;
  private final List<Value> values = new ArrayList<>();
  private final Map<Integer, Probes> liveProbes = new HashMap<>();
  private final List<IntegerNode> nodes = new ArrayList<>();
  private final List<Node> roundedNodes = new ArrayList<>();

  private Quantizer(Graph graph, InputCoding coding, List<float[]> typical) {
    this.graph = graph;
    this.coding = coding;
    values.add(new Value(Graph.INPUT, new double[0], 1));
    liveProbes.put(
        Graph.INPUT, typical.isEmpty() ? Probes.images(coding) : Probes.of(coding, typical));
  }

  /**
   * Rounds a graph whose input is read by affine nodes alone.
   *
   * @param weightBits for the value of each affine node, the bits of its weights, sign included
   * @param typical inputs on which the rounding errors should cancel; none means made-up pictures
   */
  public static Quantization quantize(
      Graph graph, InputCoding coding, IntUnaryOperator weightBits, List<float[]> typical) {
    Quantizer quantizer = new Quantizer(graph, coding, typical);
    int[] lastReaders = GraphEvaluator.lastReaders(graph);
    for (int value = 1; value < lastReaders.length; value++) {
      Node node = graph.producer(value);
      if (node instanceof Affine affine) {
        quantizer.round(affine, weightBits.applyAsInt(value));
      } else if (node instanceof Product product && !node.inputs().contains(Graph.INPUT)) {
        quantizer.multiply(product);
      } else {
        throw new IllegalArgumentException(node.name() + " has no form in integers");
      }
      int done = value;
      quantizer.liveProbes.keySet().removeIf(earlier -> lastReaders[earlier] <= done);
    }
    return quantizer.finish();
  }

  private void multiply(Product node) {
    Value left = values.get(node.left());
    Value right = values.get(node.right());
    double[] scales = new double[left.scales.length];
    // MIN_VALUE keeps an underflow apart from the zero of a dead channel.
    Arrays.setAll(
        scales,
        c ->
            left.scales[c] == 0 || right.scales[c] == 0
                ? 0
                : Math.max(Double.MIN_VALUE, left.scales[c] * right.scales[c]));
    Probes probes = Probes.through(node, this::probes);
    requireInRange(node, scales, probes, left.degree + right.degree);
    nodes.add(new IntegerProduct(node.name(), left.number, right.number));
    define(node, scales, probes, left.degree + right.degree);
  }

  private void round(Affine node, int weightBits) {
    if (weightBits < MIN_WEIGHT_BITS || weightBits > MAX_WEIGHT_BITS) {
      throw new InputException("weight bits must be from 2 to 24, not " + weightBits);
    }
    if (!allFinite(node.bias()) || !node.terms().stream().allMatch(t -> allFinite(t.weights()))) {
      throw new InputException(
          "layer '" + node.name() + "' has weights that are infinite or not a number");
    }
    Affine folded =
        new Affine(
            node.name(),
            node.terms().stream().map(term -> withInputScales(term, (w, s) -> w * s)).toList(),
            plusInputOffsets(node.terms(), node.bias(), 1));
    boolean last = graph.outputs().stream().anyMatch(output -> output.value() == values.size());
    LayerRounding.Rounded rounded =
        new LayerRounding(folded, this::probes, coding.isValues(), weightBits).round(last);
    Affine whole =
        new Affine(
            node.name(),
            rounded.layer().terms().stream().map(Quantizer::withoutExcess).toList(),
            rounded.layer().bias());
    int degree = node.inputs().stream().mapToInt(v -> values.get(v).degree).max().orElseThrow();
    Probes probes = Probes.through(whole, this::probes);
    requireInRange(node, rounded.scales(), probes, degree);
    List<IntegerAffine.Term> terms = whole.terms().stream().map(t -> toInts(node, t)).toList();
    BigInteger[] bias =
        Arrays.stream(whole.bias())
            .mapToObj(b -> new BigDecimal(b).toBigInteger())
            .toArray(BigInteger[]::new);
    nodes.add(new IntegerAffine(node.name(), terms, bias));
    define(inFloatUnits(whole, rounded.scales()), rounded.scales(), probes, degree);
  }

  private void define(Node rounded, double[] scales, Probes probes, int degree) {
    liveProbes.put(values.size(), probes);
    values.add(new Value(nodes.size(), scales, degree));
    roundedNodes.add(rounded);
  }

  private Probes probes(int value) {
    return Objects.requireNonNull(liveProbes.get(value));
  }

  /** A branch of narrow integers that meets a wide one can need weights beyond the largest. */
  private static int excessBits(Affine.Term term) {
    double largest = Arrays.stream(term.weights()).map(Math::abs).max().orElseThrow();
    return Math.max(0, Math.getExponent(Math.nextDown(largest / IntegerAffine.MAX_WEIGHT)) + 1);
  }

  /** Rounds the weights to multiples of 2^excess. */
  private static Affine.Term withoutExcess(Affine.Term term) {
    double unit = Math.scalb(1.0, excessBits(term));
    double[] weights = Arrays.stream(term.weights()).map(w -> unit * Math.rint(w / unit)).toArray();
    return new Affine.Term(term.input(), term.geometry(), weights);
  }

  /** Nodes that multiply by powers of two go in front of a term, and take its excess bits. */
  private IntegerAffine.Term toInts(Affine reader, Affine.Term term) {
    int most = Integer.numberOfTrailingZeros(IntegerAffine.MAX_WEIGHT);
    int shift = excessBits(term);
    int input = values.get(term.input()).number;
    Shape shape = term.geometry().input();
    for (int left = shift; left > 0; left -= most) {
      int[] powers = new int[shape.channels()];
      Arrays.fill(powers, 1 << Math.min(left, most));
      BigInteger[] zeros = new BigInteger[shape.size()];
      Arrays.fill(zeros, BigInteger.ZERO);
      IntegerAffine.Term widening =
          new IntegerAffine.Term(input, Geometry.pointwise(shape), powers);
      nodes.add(new IntegerAffine(reader.name() + " widen", List.of(widening), zeros));
      input = nodes.size();
    }
    int[] weights = new int[term.weights().length];
    Arrays.setAll(weights, i -> (int) Math.scalb(term.weights()[i], -shift));
    return new IntegerAffine.Term(input, term.geometry(), weights);
  }

  /** Combines each weight with the scale of the integer that it reads. */
  private Affine.Term withInputScales(Affine.Term term, DoubleBinaryOperator combine) {
    Geometry geometry = term.geometry();
    int size = geometry.filterSize();
    double[] tapScales = new double[size];
    double[] weights = new double[term.weights().length];
    for (int channel = 0; channel < geometry.outputChannels(); channel++) {
      if (channel % geometry.groupOutputs() == 0) {
        fillTapScales(term, channel, tapScales);
      }
      for (int tap = 0, at = channel * size; tap < size; tap++, at++) {
        weights[at] = combine.applyAsDouble(term.weights()[at], tapScales[tap]);
      }
    }
    return new Affine.Term(term.input(), geometry, weights);
  }

  /** Only a filter that is applied once can follow steps that differ within an input channel. */
  private void fillTapScales(Affine.Term term, int channel, double[] tapScales) {
    Geometry geometry = term.geometry();
    if (term.input() != Graph.INPUT) {
      double[] scales = values.get(term.input()).scales;
      Arrays.setAll(tapScales, tap -> scales[geometry.inputChannel(channel, tap)]);
      return;
    }
    int[] sources = new int[tapScales.length];
    geometry.sources(channel / geometry.groupOutputs(), 0, sources);
    int area = geometry.input().area();
    Arrays.setAll(
        tapScales,
        tap ->
            coding.step(
                sources[tap] == Geometry.PADDING
                    ? geometry.inputChannel(channel, tap) * area
                    : sources[tap]));
  }

  /** The bias, plus {@code sign} times what the terms make of the offsets of the input's coding. */
  private double[] plusInputOffsets(List<Affine.Term> terms, double[] bias, int sign) {
    double[] offsets = new double[coding.shape().size()];
    Arrays.setAll(offsets, i -> sign * coding.offset(i));
    double[] sum = bias;
    for (Affine.Term term : terms) {
      if (term.input() == Graph.INPUT && coding.isValues()) {
        sum = new Linear("", term.geometry(), term.weights(), sum).apply(offsets);
      }
    }
    return sum;
  }

  private Affine inFloatUnits(Affine whole, double[] scales) {
    List<Affine.Term> terms = new ArrayList<>();
    for (Affine.Term term : whole.terms()) {
      Affine.Term floats = withInputScales(term, (w, scale) -> scale == 0 ? 0 : w / scale);
      int size = term.geometry().filterSize();
      Arrays.setAll(floats.weights(), i -> floats.weights()[i] * scales[i / size]);
      terms.add(floats);
    }
    int area = whole.output().area();
    double[] bias = new double[whole.bias().length];
    Arrays.setAll(bias, i -> whole.bias()[i] * scales[i / area]);
    return new Affine(whole.name(), terms, plusInputOffsets(terms, bias, -1));
  }

  private void requireInRange(Node node, double[] scales, Probes probes, int degree) {
    Probes.Moments moments = probes.moments();
    if (degree <= IntegerGraph.MAX_DEGREE
        && Arrays.stream(scales)
            .allMatch(s -> s == 0 || (s > 1 / MAX_MAGNITUDE && s < MAX_MAGNITUDE))
        && IntStream.range(0, scales.length)
            .allMatch(c -> moments.rootMeanSquare(c) < MAX_MAGNITUDE)) {
      return;
    }
    List<String> squares =
        graph.nodes().stream().filter(Product.class::isInstance).map(Node::name).toList();
    throw new InputException(
        "the model's integers grow too wide to encrypt at '%s'. Each square doubles their width, and it has %d %s: use fewer squares, or fewer --weight-bits and --pixel-bits"
            .formatted(node.name(), squares.size(), squares));
  }

  private Quantization finish() {
    List<Shape> shapes = graph.shapes();
    List<Graph.Output> outputs = new ArrayList<>();
    DoubleStream.Builder logitScales = DoubleStream.builder();
    for (Graph.Output output : graph.outputs()) {
      Value value = values.get(output.value());
      Shape shape = shapes.get(output.value());
      outputs.add(new Graph.Output(output.name(), value.number));
      for (int i = 0; i < shape.size(); i++) {
        double scale = value.scales[i / shape.area()];
        logitScales.add(scale == 0 ? 1 : scale);
      }
    }
    return new Quantization(
        new IntegerGraph(coding, nodes, outputs, logitScales.build().toArray()),
        new Graph(graph.input(), roundedNodes, graph.outputs()));
  }

  private static boolean allFinite(double[] values) {
    return Arrays.stream(values).allMatch(Double::isFinite);
  }
}
