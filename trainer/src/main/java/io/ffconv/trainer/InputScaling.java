package io.ffconv.trainer;

import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.lowrank.LearnedLayers;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Brings raw values to a size of about 1, as (x - centre) / spread for each element, since one
 * learning rate cannot suit features in different units. Pixels are left alone: both arrays are
 * then empty.
 */
record InputScaling(Shape shape, float[] centre, float[] spread) {
  /**
   * Dense layers can take up a scaling of each element, and convolutions one of each channel. Any
   * other reader of the input can take up none.
   */
  static InputScaling suiting(Graph graph, Batch sample) {
    Shape shape = graph.input();
    List<Node> readers =
        graph.nodes().stream().filter(node -> node.inputs().contains(Graph.INPUT)).toList();
    boolean pixels = Arrays.stream(Floats.widen(sample.pixels())).allMatch(x -> x >= 0 && x <= 1);
    if (pixels || !readers.stream().allMatch(Affine.class::isInstance)) {
      return new InputScaling(shape, new float[0], new float[0]);
    }
    boolean dense =
        readers.stream()
            .flatMap(node -> ((Affine) node).terms().stream())
            .filter(term -> term.input() == Graph.INPUT)
            .allMatch(t -> isDense(t.geometry()) && LearnedLayers.isLearned(t));
    int run = dense ? 1 : shape.area();
    float[] centre = new float[shape.size()];
    float[] spread = new float[shape.size()];
    for (int from = 0; from < centre.length; from += run) {
      double[] seen = sample.elements(from, from + run);
      double mean = dense ? Arrays.stream(seen).average().orElseThrow() : 0;
      double power = Arrays.stream(seen).map(x -> (x - mean) * (x - mean)).average().orElseThrow();
      Arrays.fill(centre, from, from + run, (float) mean);
      Arrays.fill(spread, from, from + run, power > 0 ? (float) Math.sqrt(power) : 1);
    }
    return new InputScaling(shape, centre, spread);
  }

  boolean changesNothing() {
    return centre.length == 0;
  }

  double scaled(int element, float value) {
    return changesNothing() ? value : (value - centre[element]) / spread[element];
  }

  /** The graph that gives for scaled inputs what this one gives for raw ones. */
  Graph takenOutOf(Graph graph) {
    return reading(graph, i -> spread[i], i -> centre[i]);
  }

  /** The reverse of {@link #takenOutOf}. */
  Graph foldedInto(Graph graph) {
    return reading(graph, i -> 1.0 / spread[i], i -> -(double) centre[i] / spread[i]);
  }

  /** The graph x -> graph(factor x + offset). */
  private Graph reading(Graph graph, IntToDoubleFunction factor, IntToDoubleFunction offset) {
    if (changesNothing()) {
      return graph;
    }
    double[] offsets = IntStream.range(0, shape.size()).mapToDouble(offset).toArray();
    List<Node> nodes = new ArrayList<>(graph.nodes());
    nodes.replaceAll(node -> node instanceof Affine sum ? reading(sum, factor, offsets) : node);
    return new Graph(shape, nodes, graph.outputs());
  }

  private Affine reading(Affine node, IntToDoubleFunction factor, double[] offsets) {
    double[] bias = node.bias();
    List<Affine.Term> terms = new ArrayList<>();
    for (Affine.Term term : node.terms()) {
      Geometry geometry = term.geometry();
      double[] weights = term.weights().clone();
      if (term.input() == Graph.INPUT) {
        bias = new Linear(node.name(), geometry, weights, bias).apply(offsets);
        int size = geometry.filterSize();
        boolean dense = isDense(geometry);
        for (int i = 0; i < weights.length; i++) {
          int element = dense ? i % size : geometry.inputChannel(i / size, i % size) * shape.area();
          weights[i] *= factor.applyAsDouble(element);
        }
      }
      terms.add(new Affine.Term(term.input(), geometry, weights));
    }
    return new Affine(node.name(), terms, bias);
  }

  private static boolean isDense(Geometry geometry) {
    return geometry.equals(Geometry.dense(geometry.input(), geometry.outputChannels()));
  }
}
