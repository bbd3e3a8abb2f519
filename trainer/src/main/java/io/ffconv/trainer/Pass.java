package io.ffconv.trainer;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import ai.djl.ndarray.types.Shape;
import ai.djl.nn.convolutional.Conv2d;
import ai.djl.nn.norm.BatchNorm;
import ai.djl.training.GradientCollector;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** One batch's way through blocks, on PyTorch. Closing it frees every tensor that it made. */
final class Pass implements AutoCloseable {
  /**
   * The loss's derivative by a parameter.
   *
   * @param hiddenFilters whether the parameter is a hidden layer's weights
   * @param fanIn for any layer's weights the size of a filter, and otherwise 0
   */
  record Gradient(Parameter parameter, float[] values, boolean hiddenFilters, int fanIn) {}

  /** A batch's mean loss, the penalty on its ranges, and the derivatives of their sum. */
  record Result(double loss, double penalty, List<Gradient> gradients) {}

  private record Tracked(Parameter parameter, NDArray tensor, boolean hiddenFilters, int fanIn) {}

  private static final float STATISTICS_DECAY = 0.9f;

  /** While learning, a quadratic's input is cut off at this many times its reach. */
  private static final float CLIP = 2;

  /** DJL's value for "channels are on axis 1 already". */
  private static final int KEEP_AXES = -1;

  private final NDManager manager = Torch.newManager();
  private final List<Tracked> tracked = new ArrayList<>();

  /** For each quadratic, the sum of the squared distances by which inputs were out of reach. */
  private final List<NDArray> excesses = new ArrayList<>();

  /** The batch as NCHW, stored channels last, which is the faster layout on CPUs. */
  NDArray input(Batch batch, InputScaling scaling) {
    var image = batch.shape();
    Shape stored = new Shape(batch.size(), image.height(), image.width(), image.channels());
    NDArray x = manager.create(batch.pixels(), stored).transpose(0, 3, 1, 2);
    return scaling.changesNothing()
        ? x
        : x.sub(image(scaling.centre(), image)).div(image(scaling.spread(), image));
  }

  /** The input and the values of the first blocks, with their recorded statistics. */
  List<NDArray> values(Student student, Batch batch, int blocks) {
    List<NDArray> values = new ArrayList<>(List.of(input(batch, student.scaling())));
    student.blocks().subList(0, blocks).forEach(block -> values.add(infer(block, values)));
    return values;
  }

  /** The logits of one image after another. */
  float[] logits(Student student, Batch batch) {
    return logits(student, values(student, batch, student.blocks().size())).toFloatArray();
  }

  NDArray infer(StudentBlock block, List<NDArray> values) {
    return apply(block, values, false);
  }

  /**
   * Differentiates the loss for the blocks from {@code frozen} on, and updates their statistics.
   */
  Result learn(
      Student student,
      int frozen,
      Batch batch,
      Function<float[], Loss.Value> loss,
      double rangePenalty) {
    List<NDArray> values = values(student, batch, frozen);
    try (GradientCollector collector = Torch.newGradientCollector()) {
      for (StudentBlock block : student.blocks().subList(frozen, student.blocks().size())) {
        values.add(apply(block, values, true));
      }
      NDArray logits = logits(student, values);
      Loss.Value value = loss.apply(logits.toFloatArray());
      NDArray penalty =
          excesses.stream()
              .reduce(manager.create(0f), NDArray::add)
              .mul(scalar(rangePenalty / batch.size()));
      collector.backward(
          logits.mul(manager.create(value.gradient(), logits.getShape())).sum().add(penalty));
      return new Result(
          value.mean(), penalty.getFloat(), tracked.stream().map(Pass::gradient).toList());
    }
  }

  /** The block's z: its output before normalization. */
  NDArray sum(LayerBlock block, List<NDArray> values) {
    return sum(block, values, false);
  }

  private static Gradient gradient(Tracked t) {
    return new Gradient(
        t.parameter(), t.tensor().getGradient().toFloatArray(), t.hiddenFilters(), t.fanIn());
  }

  private static NDArray logits(Student student, List<NDArray> values) {
    long images = values.get(0).getShape().get(0);
    return student.outputs().stream()
        .map(output -> values.get(output.value()).reshape(images, -1))
        .reduce((first, second) -> first.concat(second, 1))
        .orElseThrow();
  }

  /** Frees the block's temporaries at once; PyTorch keeps those that a gradient needs. */
  private NDArray apply(StudentBlock block, List<NDArray> values, boolean learning) {
    try (NDScope temporaries = new NDScope()) {
      temporaries.suppressNotUsedWarning();
      NDArray x = values.get(block.inputs().get(0));
      NDArray result;
      if (block instanceof LayerBlock layer) {
        result = normalized(layer, sum(layer, values, learning), learning);
      } else if (block instanceof CurveBlock curve) {
        result = TorchFunctions.apply(curve, x);
      } else if (block instanceof QuadraticBlock quadratic) {
        result = blend(quadratic, x, learning);
      } else {
        result = x.mul(values.get(block.inputs().get(1)));
      }
      return kept(result);
    }
  }

  private static NDArray kept(NDArray tensor) {
    NDScope.unregister(tensor);
    return tensor;
  }

  private NDArray blend(QuadraticBlock block, NDArray x, boolean learning) {
    if (block.share() == 0) {
      return TorchFunctions.apply(block.original(), x);
    }
    NDArray reach = TorchFunctions.byChannel(x, block.reach());
    NDArray t = x.sub(TorchFunctions.byChannel(x, block.middle())).div(reach);
    if (learning) {
      NDArray excess = t.sub(t.stopGradient().clip(-1, 1));
      excesses.add(kept(excess.mul(excess).sum()));
      t = t.clip(-CLIP, CLIP);
    }
    Shape column = reach.getShape();
    NDArray share = scalar(block.share());
    NDArray square = tensor(block.square(), learning).reshape(column).mul(reach.mul(reach));
    NDArray linear = tensor(block.linear(), learning).reshape(column).mul(reach);
    NDArray constant = tensor(block.constant(), learning).reshape(column);
    NDArray quadratic =
        t.mul(square.mul(share)).add(linear.mul(share)).mul(t).add(constant.mul(share));
    return block.share() == 1
        ? quadratic
        : quadratic.add(TorchFunctions.apply(block.original(), x).mul(scalar(1 - block.share())));
  }

  private NDArray normalized(LayerBlock block, NDArray z, boolean learning) {
    boolean batchStatistics = learning && block.hidden();
    NDArray mean = vector(block.mean());
    NDArray variance = vector(block.variance());
    NDArray output =
        BatchNorm.batchNorm(
                z,
                mean,
                variance,
                tensor(block.scale(), learning),
                tensor(block.shift(), learning),
                KEEP_AXES,
                STATISTICS_DECAY,
                LayerBlock.EPSILON,
                batchStatistics)
            .singletonOrThrow();
    if (batchStatistics) {
      System.arraycopy(mean.toFloatArray(), 0, block.mean(), 0, block.mean().length);
      System.arraycopy(variance.toFloatArray(), 0, block.variance(), 0, block.variance().length);
    }
    return block.unit() == 1 ? output : output.mul(scalar(block.unit()));
  }

  private NDArray tensor(Parameter parameter, boolean learning) {
    return tensor(parameter, learning, false, 0);
  }

  private NDArray tensor(Parameter parameter, boolean learning, boolean hiddenFilters, int fanIn) {
    NDArray tensor = vector(parameter.values());
    if (learning) {
      tensor.setRequiresGradient(true);
      tracked.add(new Tracked(parameter, tensor, hiddenFilters, fanIn));
    }
    return tensor;
  }

  private NDArray sum(LayerBlock block, List<NDArray> values, boolean learning) {
    List<NDArray> parts = new ArrayList<>();
    for (Filters term : block.terms()) {
      int fanIn = term.geometry().filterSize();
      NDArray weights = tensor(term.weights(), learning && term.learned(), block.hidden(), fanIn);
      parts.add(filter(term, values.get(term.input()), weights));
    }
    if (block.offset().length > 0) {
      parts.add(image(block.offset(), block.output()));
    }
    return parts.stream().reduce(NDArray::add).orElseThrow();
  }

  private NDArray filter(Filters term, NDArray input, NDArray weights) {
    Geometry geometry = term.geometry();
    if (!term.dense()) {
      return geometry.equals(Geometry.pointwise(geometry.input()))
          ? input.mul(weights.reshape(1, -1, 1, 1))
          : convolve(geometry, input, weights);
    }
    NDArray z = multiply(geometry, input, weights);
    return term.centre().length == 0
        ? z
        : z.sub(multiply(geometry, image(term.centre(), geometry.input()), weights));
  }

  private NDArray scalar(double value) {
    return Torch.tensor(manager, new float[] {(float) value}, new Shape());
  }

  private NDArray vector(float[] values) {
    return Torch.tensor(manager, values, new Shape(values.length));
  }

  private NDArray image(float[] elements, io.ffconv.model.internal.net.Shape shape) {
    return Torch.tensor(
        manager, elements, new Shape(1, shape.channels(), shape.height(), shape.width()));
  }

  /** Flattens channels last: activations and their gradients then keep one layout, uncopied. */
  private static NDArray multiply(Geometry geometry, NDArray input, NDArray weights) {
    NDArray columns =
        weights
            .reshape(geometry.outputChannels(), geometry.input().channels(), -1)
            .transpose(0, 2, 1)
            .reshape(-1, geometry.filterSize())
            .transpose();
    return input
        .transpose(0, 2, 3, 1)
        .reshape(-1, geometry.filterSize())
        .matMul(columns)
        .reshape(-1, geometry.outputChannels(), 1, 1);
  }

  private static NDArray convolve(Geometry geometry, NDArray input, NDArray weights) {
    Axis y = geometry.vertical();
    Axis x = geometry.horizontal();
    boolean even = y.padBefore() == y.padAfter() && x.padBefore() == x.padAfter();
    Shape edges = new Shape(x.padBefore(), x.padAfter(), y.padBefore(), y.padAfter());
    return Conv2d.conv2d(
            even ? input : input.pad(edges, 0),
            weights.reshape(geometry.outputChannels(), -1, y.kernel(), x.kernel()),
            null,
            new Shape(y.stride(), x.stride()),
            even ? new Shape(y.padBefore(), x.padBefore()) : new Shape(0, 0),
            new Shape(y.dilation(), x.dilation()),
            geometry.groups())
        .singletonOrThrow();
  }

  @Override
  public void close() {
    manager.close();
  }
}
