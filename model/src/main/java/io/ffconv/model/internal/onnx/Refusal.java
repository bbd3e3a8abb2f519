package io.ffconv.model.internal.onnx;

/** Why a file or a node cannot be imported. Callers add the names of the node and the file. */
final class Refusal extends IllegalArgumentException {
  Refusal(String reason) {
    super(reason);
  }

  Refusal(String reason, Throwable cause) {
    super(reason, cause);
  }

  static void require(boolean condition, String reason) {
    if (!condition) {
      throw new Refusal(reason);
    }
  }
}
