package io.ffconv.model.internal.integer;

import io.ffconv.model.internal.net.Geometry;
import java.math.BigInteger;

/**
 * An integer convolution and an offset. The arrays are shared, not copied, and must not be changed.
 *
 * @param weights indexed by output channel, input channel of its group, row and column
 * @param bias one for each output element
 */
public record IntegerLinear(String name, Geometry geometry, int[] weights, BigInteger[] bias)
    implements IntegerLayer {
  public IntegerLinear {
    if (weights.length != geometry.weightCount() || bias.length != geometry.output().size()) {
      throw new IllegalArgumentException(
          "the weights or bias of " + name + " do not fit " + geometry);
    }
  }
}
