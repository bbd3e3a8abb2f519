package io.ffconv.model.internal.integer;

import io.ffconv.model.internal.net.Shape;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;

/**
 * A function from pixels of {@code pixelBits} bits to integer logits. It begins and ends with a
 * linear layer, and has one between any two squares.
 *
 * @param logitScales float logit i is integer logit i times {@code logitScales[i]}
 */
public record IntegerNetwork(
    Shape input, int pixelBits, List<IntegerLayer> layers, double[] logitScales) {
  /** Each square doubles the width of the integers; no secure parameters come near this depth. */
  public static final int MAX_SQUARES = 8;

  public IntegerNetwork {
    layers = List.copyOf(layers);
    if (pixelBits < 1 || pixelBits > 8) {
      throw new IllegalArgumentException("pixels have 1 to 8 bits, not " + pixelBits);
    }
    if (layers.stream().filter(IntegerSquare.class::isInstance).count() > MAX_SQUARES) {
      throw new IllegalArgumentException("a network has at most " + MAX_SQUARES + " squares");
    }
    Shape shape = input;
    boolean afterLinear = false;
    for (IntegerLayer layer : layers) {
      if (layer instanceof IntegerLinear linear && linear.geometry().input().equals(shape)) {
        shape = linear.geometry().output();
        afterLinear = true;
      } else if (layer instanceof IntegerSquare && afterLinear) {
        afterLinear = false;
      } else {
        throw new IllegalArgumentException(layer.name() + " does not fit what comes before it");
      }
    }
    if (!afterLinear || logitScales.length != shape.size()) {
      throw new IllegalArgumentException(
          "a network ends with a linear layer, and has a scale for each logit");
    }
  }

  /** The number of logits. */
  public int outputs() {
    return logitScales.length;
  }

  /** Integer logits on the float model's scale. */
  public static double[] scale(BigInteger[] logits, double[] scales) {
    double[] scaled = new double[logits.length];
    Arrays.setAll(scaled, i -> logits[i].doubleValue() * scales[i]);
    return scaled;
  }

  /** A proven bound, computed on each call: no logit of any image is larger in magnitude. */
  public BigInteger logitBound() {
    return LogitBound.of(this);
  }
}
