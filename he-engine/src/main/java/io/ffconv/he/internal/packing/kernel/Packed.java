package io.ffconv.he.internal.packing.kernel;

import io.ffconv.he.internal.packing.step.Step;
import java.util.ArrayList;
import java.util.List;

/** The steps of one layer, and what they leave. */
public record Packed(List<Step> steps, Tensor output) {
  public Packed then(Packed next) {
    List<Step> all = new ArrayList<>(steps);
    all.addAll(next.steps);
    return new Packed(all, next.output);
  }
}
