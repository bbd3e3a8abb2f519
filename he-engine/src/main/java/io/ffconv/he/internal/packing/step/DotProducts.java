package io.ffconv.he.internal.packing.step;

import io.ffconv.he.internal.packing.SlotVector;
import io.ffconv.he.internal.packing.backend.Backend;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * DensePack: each value is a plaintext product and a rotate-and-sum over {@code span} slots. An
 * atom is one value.
 */
public record DotProducts(int inputs, int outputs, int span, List<Value> values) implements Step {
  /** This many values take each rotation together, so that its key is read from memory once. */
  private static final int TOGETHER = 4;

  /**
   * One dot product.
   *
   * @param filters what multiplies each of {@code sources}
   * @param mask keeps the sum in its place in {@code output}; null where it has that to itself
   */
  public record Value(
      List<Integer> sources, List<SlotVector> filters, int output, @Nullable SlotVector mask) {}

  @Override
  public String operation() {
    return "DensePack dot products";
  }

  @Override
  public int atoms() {
    return values.size();
  }

  @Override
  public <C> void run(Backend<C> backend, Inputs<C> source, int from, int to, Sums<C> sums) {
    HeldInputs<C> held = new HeldInputs<>(source);
    for (int first = from; first < to; first += TOGETHER) {
      List<Value> group = values.subList(first, Math.min(to, first + TOGETHER));
      List<Running<C>> running = new ArrayList<>();
      for (Value value : group) {
        List<C> factors = value.sources.stream().map(held::get).toList();
        running.add(Running.owning(backend, backend.dot(factors, value.filters)));
      }
      PerCiphertext.fold(backend, running, 1, span);
      for (int i = 0; i < group.size(); i++) {
        Running<C> sum = running.get(i);
        SlotVector mask = group.get(i).mask;
        if (mask != null) {
          sum.become(backend.dot(List.of(sum.value()), List.of(mask)));
        }
        sums.add(group.get(i).output, sum.value());
      }
    }
  }
}
