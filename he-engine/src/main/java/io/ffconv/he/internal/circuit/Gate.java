package io.ffconv.he.internal.circuit;

import java.math.BigInteger;
import java.util.List;

/** One layer of a {@link Circuit}. */
public sealed interface Gate {
  /**
   * out = bias + the sum of the blocks. The bias is added to every slot, and its length is the
   * number of outputs. An output that no block writes is its bias alone.
   */
  record Matrix(List<Block> blocks, BigInteger[] bias) implements Gate {
    public int outputs() {
      return bias.length;
    }
  }

  /** Squares every value, by the direct product: two parts in, three out. */
  record Square() implements Gate {}
}
