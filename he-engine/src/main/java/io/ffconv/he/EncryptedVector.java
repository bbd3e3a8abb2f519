package io.ffconv.he;

import io.ffconv.he.internal.bfv.Ciphertext;
import io.ffconv.he.internal.bfv.CiphertextCodec;

/** An encrypted vector of integers modulo t. Immutable and thread-safe. */
public final class EncryptedVector {
  private final BfvParameters parameters;
  private final Ciphertext ciphertext;

  EncryptedVector(BfvParameters parameters, Ciphertext ciphertext) {
    this.parameters = parameters;
    this.ciphertext = ciphertext;
  }

  /**
   * Reads what {@link #toBytes} wrote.
   *
   * @throws IllegalArgumentException if the bytes are not a ciphertext of these parameters
   */
  public static EncryptedVector fromBytes(BfvParameters parameters, byte[] bytes) {
    Ciphertext read = CiphertextCodec.decode(parameters.context(), bytes);
    // Other damage shows as noise, but another factor would decrypt to wrong values.
    if (read.factor() != 1
        || read.parts() != 2
        || read.level() != parameters.context().topLevel()) {
      throw new IllegalArgumentException("found a ciphertext with a wrong header");
    }
    return new EncryptedVector(parameters, read);
  }

  /** Returns the ciphertext, to store or send. The bytes carry no checksum. */
  public byte[] toBytes() {
    return CiphertextCodec.encode(parameters.context(), ciphertext);
  }

  Ciphertext ciphertext() {
    return ciphertext;
  }
}
