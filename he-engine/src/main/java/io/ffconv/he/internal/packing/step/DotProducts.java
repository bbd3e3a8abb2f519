package io.ffconv.he.internal.packing.step;

import io.ffconv.he.internal.packing.SlotVector;
import io.ffconv.he.internal.packing.backend.Backend;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * DensePack: each value is a plaintext product and a rotate-and-sum over {@code span} slots. An
 * atom is one value.
 */
public record DotProducts(int inputs, int outputs, int span, List<Value> values) implements Step {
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
    for (Value value : values.subList(from, to)) {
      C products = backend.dot(value.sources.stream().map(held::get).toList(), value.filters);
      Running<C> sum = Running.owning(backend, products);
      if (span > 1) {
        sum.become(PerCiphertext.fold(backend, products, 1, span));
      }
      if (value.mask != null) {
        sum.become(backend.dot(List.of(sum.value()), List.of(value.mask)));
      }
      sums.add(value.output, sum.value());
    }
  }
}
