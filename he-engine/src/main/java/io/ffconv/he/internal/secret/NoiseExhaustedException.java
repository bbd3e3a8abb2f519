package io.ffconv.he.internal.secret;

/** A ciphertext has under one bit of noise budget: too much was computed, or the key is wrong. */
public final class NoiseExhaustedException extends IllegalStateException {
  NoiseExhaustedException() {
    super(
        "the noise budget is exhausted: the key is wrong, the data damaged, or the circuit too deep");
  }
}
