package io.ffconv;

/** A fault in the user's arguments or files. The message names the file and the cause. */
public final class InputException extends RuntimeException {
  /** Creates the exception with a message that is fit to show to the user. */
  public InputException(String message) {
    super(message);
  }

  /** Creates the exception with a message that is fit to show to the user, and what led to it. */
  public InputException(String message, Throwable cause) {
    super(message, cause);
  }
}
