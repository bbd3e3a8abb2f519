package io.ffconv.model.internal.net;

import io.ffconv.InputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A chain of layers on pixels divided by 255. It begins and ends with a {@link Linear}, has one
 * between any two squares, and each takes exactly the shape that the one before it gives.
 */
public record Network(Shape input, List<Layer> layers) {
  public Network {
    layers = List.copyOf(layers);
    Shape shape = input;
    boolean afterLinear = false;
    for (Layer layer : layers) {
      if (layer instanceof Linear linear) {
        if (!linear.geometry().input().equals(shape)) {
          throw new IllegalArgumentException(
              layer.name() + " takes " + linear.geometry().input() + ", not " + shape);
        }
        shape = linear.geometry().output();
      } else if (!afterLinear) {
        throw new IllegalArgumentException(layer.name() + " does not follow a linear layer");
      }
      afterLinear = layer instanceof Linear;
    }
    if (!afterLinear) {
      throw new IllegalArgumentException("a network ends with a linear layer");
    }
  }

  /** The logits of one image. */
  public double[] evaluate(double[] input) {
    double[] values = input;
    for (Layer layer : layers) {
      if (layer instanceof Linear linear) {
        values = linear.apply(values);
      } else {
        for (int i = 0; i < values.length; i++) {
          values[i] *= values[i];
        }
      }
    }
    return values;
  }

  /** The number of logits. */
  public int outputs() {
    return ((Linear) layers.get(layers.size() - 1)).bias().length;
  }

  /** The network x -> this((x - mean) / std), given one value of each, or one for each channel. */
  public Network normalized(double[] mean, double[] std) {
    double[] means = forEachChannel("--mean", mean);
    double[] scale = Arrays.stream(forEachChannel("--std", std)).map(s -> 1 / s).toArray();
    if (!Arrays.stream(scale).allMatch(s -> s > 0 && Double.isFinite(s))) {
      throw new InputException("--std must be positive, not " + Arrays.toString(std));
    }
    double[] offset = new double[input.size()];
    Arrays.setAll(offset, i -> -means[i / input.area()] * scale[i / input.area()]);
    List<Layer> folded = new ArrayList<>(layers);
    folded.set(0, ((Linear) layers.get(0)).after(scale, offset));
    return new Network(input, folded);
  }

  private double[] forEachChannel(String what, double[] values) {
    if (values.length != 1 && values.length != input.channels()) {
      throw new InputException(
          what
              + " has "
              + values.length
              + " values, but the model's input is "
              + input
              + ": give one, or one for each channel");
    }
    if (!Arrays.stream(values).allMatch(Double::isFinite)) {
      throw new InputException(what + " must be finite, not " + Arrays.toString(values));
    }
    double[] spread = new double[input.channels()];
    Arrays.setAll(spread, channel -> values[channel % values.length]);
    return spread;
  }
}
