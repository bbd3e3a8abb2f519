package io.ffconv.compiler.internal.ckks;

import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.graph.ChannelFunction;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.Node;
import io.ffconv.model.internal.graph.PowerSeries;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Seeded residual networks of any depth, with any activation. */
final class ResidualNetworks {
  private ResidualNetworks() {}

  static ChannelFunction quadratic(int channels) {
    return new PowerSeries(
        IntStream.range(0, channels)
            .mapToObj(c -> new double[] {0.1, 0.5, 0.05 + 0.01 * c})
            .toArray(double[][]::new));
  }

  /**
   * The second block halves the map and doubles the channels. Global pooling and a dense layer end
   * it.
   */
  static Graph of(Random random, Shape input, int blocks, IntFunction<ChannelFunction> activation) {
    List<Node> nodes = new ArrayList<>();
    Shape shape = add(nodes, random, activation, term(random, 0, convolution(input, 2, 3, 1)));
    for (int block = 0; block < blocks; block++) {
      int skip = nodes.size();
      int stride = block == 1 ? 2 : 1;
      Geometry first = convolution(shape, stride * shape.channels(), 3, stride);
      Shape inner = add(nodes, random, activation, term(random, skip, first));
      shape =
          add(
              nodes,
              random,
              activation,
              term(random, nodes.size(), convolution(inner, inner.channels(), 3, 1)),
              term(random, skip, convolution(shape, inner.channels(), 1, stride)));
    }
    Geometry head = Geometry.dense(shape, 4);
    double[] ofChannel = random.doubles(4L * shape.channels(), -1, 1).toArray();
    int area = shape.area();
    double[] pooled =
        IntStream.range(0, head.weightCount())
            .mapToDouble(i -> ofChannel[i / area] / area)
            .toArray();
    nodes.add(
        new Affine("head", List.of(new Affine.Term(nodes.size(), head, pooled)), new double[4]));
    return new Graph(input, nodes, List.of(new Graph.Output("logits", nodes.size())));
  }

  /**
   * Wide layers of positive weights, through which an error that channels share adds up in step.
   */
  static Graph positiveChain(Random random, Shape input, int layers, int channels) {
    List<Node> nodes = new ArrayList<>();
    Shape shape = input;
    for (int layer = 0; layer <= layers; layer++) {
      Geometry geometry =
          layer < layers ? convolution(shape, channels, 3, 1) : Geometry.dense(shape, 4);
      double[] weights =
          random.doubles(geometry.weightCount(), 0, 3.0 / geometry.filterSize()).toArray();
      var term = new Affine.Term(nodes.size(), geometry, weights);
      shape = add(nodes, random, ResidualNetworks::quadratic, term);
    }
    return new Graph(input, nodes, List.of(new Graph.Output("logits", nodes.size())));
  }

  private static Shape add(
      List<Node> nodes,
      Random random,
      IntFunction<ChannelFunction> activation,
      Affine.Term... terms) {
    Shape shape = terms[0].geometry().output();
    double[] ofChannel = random.doubles(shape.channels(), -0.2, 0.4).toArray();
    nodes.add(
        new Affine(
            "conv" + nodes.size(),
            List.of(terms),
            IntStream.range(0, shape.size())
                .mapToDouble(e -> ofChannel[e / shape.area()])
                .toArray()));
    nodes.add(
        new Activation("act" + nodes.size(), nodes.size(), activation.apply(shape.channels())));
    return shape;
  }

  private static Geometry convolution(Shape input, int channels, int kernel, int stride) {
    Axis axis = new Axis(kernel, stride, 1, kernel / 2, kernel / 2);
    return new Geometry(input, channels, 1, axis, axis);
  }

  private static Affine.Term term(Random random, int input, Geometry geometry) {
    double size = 2 / Math.sqrt(geometry.filterSize());
    return new Affine.Term(
        input, geometry, random.doubles(geometry.weightCount(), -size, size).toArray());
  }
}
