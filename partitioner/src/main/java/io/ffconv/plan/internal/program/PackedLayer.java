package io.ffconv.plan.internal.program;

import io.ffconv.he.internal.packing.InputPacking;
import io.ffconv.he.internal.packing.kernel.Packed;
import io.ffconv.he.internal.packing.kernel.Tensor;
import org.jspecify.annotations.Nullable;

/** One layer's steps. {@code packing} is what the client sends, for a first layer. */
public record PackedLayer(
    String name, LayerRecipe recipe, Packed packed, @Nullable InputPacking packing) {
  public Tensor output() {
    return packed.output();
  }
}
