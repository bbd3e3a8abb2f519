package io.ffconv.he.internal.circuit;

/**
 * out[outputs[r]] += Σ weights(r, k) · in[inputs[k]]. Many blocks share one {@link Weights}, as the
 * positions of a convolution do.
 *
 * <p>A column whose input is {@link #ABSENT} is left out. An input may stand in several columns,
 * and an output in several blocks.
 */
public record Block(Weights weights, int[] outputs, int[] inputs) {
  public static final int ABSENT = -1;

  public Block {
    if (outputs.length != weights.rows() || inputs.length != weights.columns()) {
      throw new IllegalArgumentException("a block needs one index for each row and each column");
    }
  }

  public int presentColumns() {
    int present = 0;
    for (int input : inputs) {
      present += input == ABSENT ? 0 : 1;
    }
    return present;
  }
}
