package io.ffconv.he.internal.bfv;

import io.ffconv.he.internal.rlwe.MalformedDataException;
import io.ffconv.he.internal.rlwe.RlweCiphertext;

/**
 * Polynomials in NTT form with c0 + c1·s (+ c2·s²) = (Q/t)·f·m + e modulo Q. The factor f is 1
 * until a circuit's direct square, and decryption divides by it.
 */
public final class Ciphertext extends RlweCiphertext {
  private final int modulusIndex;
  private final long factor;

  Ciphertext(BfvContext context, int modulusIndex, long factor, double[][][] rows) {
    super(context, rows[0].length, rows);
    this.modulusIndex = modulusIndex;
    this.factor = factor;
  }

  public int modulusIndex() {
    return modulusIndex;
  }

  /** f, centred modulo t. */
  public long factor() {
    return factor;
  }

  void requireAddable(Ciphertext other) {
    requireSameLevel(other);
    if (factor != other.factor) {
      throw new MalformedDataException("ciphertexts of different message factors cannot be added");
    }
  }
}
