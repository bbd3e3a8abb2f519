package io.ffconv.trainer;

import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.graph.Expression;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.GraphEvaluator;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.graph.PowerSeries;
import io.ffconv.model.internal.graph.Primitive;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Layer;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.model.internal.net.Square;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

/** Seeded networks and images. */
final class SampleTasks {
  static final Shape SHAPE = new Shape(3, 12, 11);
  static final int CLASSES = 3;

  private SampleTasks() {}

  /** Uneven padding, dilation, groups, a pooling, biases that vary and scales far from 1. */
  static Graph awkwardNetwork(Random random) {
    List<Layer> layers = new ArrayList<>();
    Geometry first = new Geometry(SHAPE, 6, 1, new Axis(3, 1, 1, 0, 2), new Axis(2, 1, 2, 1, 0));
    layers.add(layer("first", first, 30, random));
    layers.add(new Square("square1"));
    Axis pair = new Axis(2, 2, 1, 0, 0);
    Geometry pool = new Geometry(first.output(), 6, 6, pair, pair);
    double[] quarters = new double[pool.weightCount()];
    Arrays.fill(quarters, 0.25);
    layers.add(new Linear("pool", pool, quarters, new double[pool.output().size()]));
    Axis padded = new Axis(3, 1, 1, 1, 1);
    Geometry second = new Geometry(pool.output(), 4, 1, padded, padded);
    layers.add(layer("second", second, 1e-4, random));
    Geometry grouped = new Geometry(second.output(), 6, 2, padded, pair);
    layers.add(layer("grouped", grouped, 0.3, random));
    layers.add(new Square("square2"));
    layers.add(layer("last", Geometry.dense(grouped.output(), CLASSES), 0.05, random));
    return Graph.of(new Network(SHAPE, layers));
  }

  /** A ReLU, a residual block with an ELU inside it, a cubic, and a pooling. */
  static Graph residualNetwork(Random random) {
    Axis same = new Axis(3, 1, 1, 1, 1);
    Geometry stem = new Geometry(SHAPE, 4, 1, same, same);
    Geometry inner = new Geometry(stem.output(), 5, 1, same, same);
    Geometry outer = new Geometry(inner.output(), 4, 1, same, same);
    Axis three = new Axis(3, 3, 1, 0, 0);
    Geometry pool = new Geometry(outer.output(), 4, 4, three, three);
    double[] ninths = new double[pool.weightCount()];
    Arrays.fill(ninths, 1 / 9.0);
    Affine body = node(4, layer("sum", outer, 0.05, random));
    var skip = new Affine.Term(2, Geometry.pointwise(stem.output()), new double[] {1, 1, 1, 1});
    double[] cubic = {0.1, 0.5, 0.02, 0.001};
    List<Node> nodes =
        List.of(
            node(0, layer("stem", stem, 3, random)),
            new Activation("relu", 1, Expression.RELU),
            node(2, layer("inner", inner, 0.2, random)),
            new Activation("elu", 3, elu()),
            new Affine("sum", List.of(body.terms().get(0), skip), body.bias()),
            new Activation(
                "cubic", 5, new PowerSeries(new double[][] {cubic, cubic, cubic, cubic})),
            node(6, new Linear("pool", pool, ninths, new double[pool.output().size()])),
            node(7, layer("last", Geometry.dense(pool.output(), CLASSES), 0.1, random)));
    return new Graph(SHAPE, nodes, List.of(new Graph.Output("logits", nodes.size())));
  }

  /** x < 0 ? exp(x) - 1 : x. */
  private static Expression elu() {
    return new Expression(
        List.of(
            new Expression.Constant(new double[] {0}),
            new Expression.Applied(Primitive.LESS, List.of(0, 1)),
            new Expression.Applied(Primitive.EXP, List.of(0)),
            new Expression.Constant(new double[] {1}),
            new Expression.Applied(Primitive.SUBTRACT, List.of(3, 4)),
            new Expression.Applied(Primitive.SELECT, List.of(2, 5, 0))));
  }

  static Affine node(int input, Linear layer) {
    var term = new Affine.Term(input, layer.geometry(), layer.weights());
    return new Affine(layer.name(), List.of(term), layer.bias());
  }

  static Linear layer(String name, Geometry geometry, double size, Random random) {
    return new Linear(
        name,
        geometry,
        random.doubles(geometry.weightCount(), -size, size).toArray(),
        random.doubles(geometry.output().size(), -size, size).toArray());
  }

  /** Noise, with one band of rows brighter: the class says which. */
  static List<Example> examples(int count, Random random) {
    List<Example> examples = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int label = random.nextInt(CLASSES);
      float[] pixels = new float[SHAPE.size()];
      for (int p = 0; p < pixels.length; p++) {
        int band = p % SHAPE.area() / SHAPE.width() * CLASSES / SHAPE.height();
        pixels[p] = (random.nextInt(180) + (band == label ? 70 : 0)) / 255f;
      }
      examples.add(new Example(pixels, label));
    }
    return examples;
  }

  /** Any shade of grey, with faint stripes in one colour: the class says which. */
  static List<Example> faintStripes(int count, Random random) {
    List<Example> examples = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int label = random.nextInt(CLASSES);
      double grey = random.nextDouble(0.1, 0.9);
      examples.add(
          new Example(
              Floats.generate(
                  SHAPE.size(),
                  p -> grey + (p / SHAPE.area() == label ? 0.008 * (p % SHAPE.width() % 2) : 0)),
              label));
    }
    return examples;
  }

  /** The logits by the model module's own evaluator, which knows nothing of PyTorch. */
  static double[] logits(Graph network, Example example) {
    return new GraphEvaluator(network).logits(example.values());
  }
}
