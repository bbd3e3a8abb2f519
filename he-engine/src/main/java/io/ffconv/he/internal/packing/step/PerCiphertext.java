package io.ffconv.he.internal.packing.step;

import io.ffconv.he.internal.packing.SlotVector;
import io.ffconv.he.internal.packing.backend.Backend;
import java.util.List;

/** Does the same to every ciphertext. An atom is one ciphertext. */
public record PerCiphertext(int inputs, Action action) implements Step {
  /** What is done to each ciphertext. */
  public sealed interface Action {
    /** The scale-invariant square. */
    record ScaledSquare() implements Action {}

    /** From three parts to two. */
    record Relinearize() implements Action {}

    /** Modulus switching, down to {@code level} primes. */
    record Drop(int level) implements Action {}

    /** Rotate-and-sum: adds up the slots that are a multiple of {@code stride} apart. */
    record Fold(int stride, int span) implements Action {}

    /** Adds plaintext i to ciphertext i. */
    record AddBias(List<SlotVector> addends) implements Action {}
  }

  @Override
  public String operation() {
    if (action instanceof Action.Drop drop) {
      return "drop to " + drop.level() + (drop.level() == 1 ? " prime" : " primes");
    } else if (action instanceof Action.Fold) {
      return "rotate and sum";
    } else if (action instanceof Action.AddBias) {
      return "add bias";
    }
    return action instanceof Action.Relinearize ? "relinearize" : "square";
  }

  @Override
  public int outputs() {
    return inputs;
  }

  @Override
  public int atoms() {
    return inputs;
  }

  @Override
  public <C> void run(Backend<C> backend, Inputs<C> source, int from, int to, Sums<C> sums) {
    for (int index = from; index < to; index++) {
      sums.add(index, apply(backend, source.get(index), index));
    }
  }

  private <C> C apply(Backend<C> backend, C value, int index) {
    if (action instanceof Action.Drop drop) {
      return backend.dropTo(value, drop.level());
    } else if (action instanceof Action.Fold fold) {
      return fold(backend, value, fold.stride(), fold.span());
    } else if (action instanceof Action.AddBias bias) {
      return backend.addPlain(value, bias.addends().get(index));
    }
    return action instanceof Action.Relinearize
        ? backend.relinearize(value)
        : backend.square(value);
  }

  /** Slot s becomes the sum of slots s, s + stride, … below s + span. */
  static <C> C fold(Backend<C> backend, C value, int stride, int span) {
    Running<C> sum = new Running<>(backend, value);
    for (int shift = stride; shift < span; shift *= 2) {
      C rotated = backend.rotate(sum.value(), shift);
      sum.become(backend.add(sum.value(), rotated));
      backend.release(rotated);
    }
    return sum.value();
  }
}
