package io.ffconv.model.internal.net;

/** The extent of one image's tensor. Elements are in channel, row, column order everywhere. */
public record Shape(int channels, int height, int width) {
  /** The most elements that a tensor may have. */
  public static final int MAX_SIZE = 1 << 24;

  public Shape {
    if (channels < 1 || height < 1 || width < 1 || (double) channels * height * width > MAX_SIZE) {
      throw new IllegalArgumentException(
          "a tensor of "
              + channels
              + "x"
              + height
              + "x"
              + width
              + " values is empty or over the limit of "
              + MAX_SIZE);
    }
  }

  public int size() {
    return channels * area();
  }

  public int area() {
    return height * width;
  }

  @Override
  public String toString() {
    return channels + "x" + height + "x" + width;
  }
}
