package io.ffconv.he.internal.packing.step;

import io.ffconv.he.internal.packing.SlotSpace;
import io.ffconv.he.internal.packing.backend.Backend;
import java.util.List;

/** Giant steps: output i is the sum of {@code terms[i]}. An atom is one output. */
public record RotateSum(String operation, SlotSpace space, int inputs, List<List<Shifted>> terms)
    implements Step {
  @Override
  public int outputs() {
    return terms.size();
  }

  @Override
  public int atoms() {
    return terms.size();
  }

  @Override
  public <C> void run(Backend<C> backend, Inputs<C> source, int from, int to, Sums<C> sums) {
    for (int output = from; output < to; output++) {
      Horner chain = Horner.of(space, terms.get(output));
      sums.add(output, chain.sum(backend, source::get, backend::rotate));
    }
  }
}
