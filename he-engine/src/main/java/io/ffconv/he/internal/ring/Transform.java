package io.ffconv.he.internal.ring;

/** The negacyclic transform of one prime, between rows that may be the same array. Thread-safe. */
interface Transform {
  /** Coefficients, any integers up to 2^48 in magnitude, to values in {@link NttOrder}. */
  void forward(double[] in, double[] out);

  /** Centred values to coefficients, multiplied by {@code scale}. */
  void inverse(double[] in, long scale, double[] out);
}
