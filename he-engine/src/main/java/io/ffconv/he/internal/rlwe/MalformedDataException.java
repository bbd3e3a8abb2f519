package io.ffconv.he.internal.rlwe;

/**
 * A stored ciphertext or key that is damaged, or does not suit the parameters or the work at hand.
 */
public final class MalformedDataException extends IllegalArgumentException {
  public MalformedDataException(String message) {
    super(message);
  }
}
