package io.ffconv.he.internal.bfv;

/** Slots encoded for multiplying ciphertexts at one level, or any lower. Immutable. */
public final class Multiplier {
  private final long fingerprint;
  private final int modulusIndex;
  private final double[][] rows;

  Multiplier(Context context, int modulusIndex, double[][] rows) {
    this.fingerprint = context.fingerprint();
    this.modulusIndex = modulusIndex;
    this.rows = rows;
  }

  /** The memory it takes. */
  public long bytes() {
    return (long) rows.length * rows[0].length * Double.BYTES;
  }

  double[] row(int prime) {
    return rows[prime];
  }

  void requireFit(Context context, Ciphertext a) {
    if (fingerprint != context.fingerprint() || modulusIndex != a.modulusIndex()) {
      throw new IllegalArgumentException("the multiplier was encoded for another modulus");
    }
    if (rows.length < a.level()) {
      throw new IllegalArgumentException(
          "a multiplier of level " + rows.length + " cannot serve level " + a.level());
    }
  }
}
