package io.ffconv.model.internal.net;

/** How a window slides along one direction of a zero-padded plane. */
public record Axis(int kernel, int stride, int dilation, int padBefore, int padAfter) {
  /** A window of one element that visits every element. */
  public static final Axis POINT = whole(1);

  public Axis {
    if (kernel < 1 || stride < 1 || dilation < 1 || padBefore < 0 || padAfter < 0) {
      throw new IllegalArgumentException(
          "kernel, stride and dilation must be positive, and padding must not be negative");
    }
    if ((long) kernel * dilation > Shape.MAX_SIZE
        || Math.max(stride, Math.max(padBefore, padAfter)) > Shape.MAX_SIZE) {
      throw new IllegalArgumentException(
          "a window, stride or padding is over the limit of " + Shape.MAX_SIZE);
    }
  }

  /** The single window that covers an input of this length. */
  public static Axis whole(int length) {
    return new Axis(length, 1, 1, 0, 0);
  }

  /** The distance that one window spans, the gaps of its dilation included. */
  public int extent() {
    return (kernel - 1) * dilation + 1;
  }

  /** How many windows fit; below 1 if none does. */
  public int outputLength(int inputLength) {
    return Math.floorDiv(inputLength + padBefore + padAfter - extent(), stride) + 1;
  }

  /** The input coordinate that a tap of a window reads; outside the input where it is padding. */
  public int source(int window, int tap) {
    return window * stride + tap * dilation - padBefore;
  }
}
