package io.ffconv.he.internal.packing.backend;

import io.ffconv.he.internal.circuit.Block;
import io.ffconv.he.internal.circuit.Circuit;
import io.ffconv.he.internal.circuit.Gate;
import io.ffconv.he.internal.packing.Counts;
import io.ffconv.he.internal.packing.SlotVector;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Counts the operations that pass through to another back end. */
public final class CountingBackend<C> implements Backend<C> {
  private final Backend<C> inner;
  private long scalarMultiplies;
  private long plainMultiplies;
  private long additions;
  private long rotations;
  private long squares;
  private long relinearizations;

  public CountingBackend(Backend<C> inner) {
    this.inner = inner;
  }

  public Counts counts() {
    return new Counts(
        scalarMultiplies, plainMultiplies, additions, rotations, squares, relinearizations);
  }

  @Override
  public C add(C a, C b) {
    additions++;
    return inner.add(a, b);
  }

  @Override
  public C addPlain(C a, SlotVector addend) {
    return inner.addPlain(a, addend);
  }

  @Override
  public C dot(List<C> values, List<SlotVector> multipliers) {
    plainMultiplies += values.size();
    additions += values.size() - 1;
    return inner.dot(values, multipliers);
  }

  @Override
  public List<C> rotate(C a, List<Integer> shifts) {
    rotations += shifts.size();
    return inner.rotate(a, shifts);
  }

  @Override
  public C square(C a) {
    squares++;
    return inner.square(a);
  }

  @Override
  public C relinearize(C a) {
    relinearizations++;
    return inner.relinearize(a);
  }

  @Override
  public C dropTo(C a, int level) {
    return inner.dropTo(a, level);
  }

  @Override
  public void evaluateInto(Circuit circuit, List<C> inputs, List<@Nullable C> sums) {
    for (int i = 0; i < circuit.gates().size(); i++) {
      if (circuit.gates().get(i) instanceof Gate.Matrix matrix) {
        long products = 0;
        for (Block block : matrix.blocks()) {
          products += (long) block.outputs().length * block.presentColumns();
        }
        scalarMultiplies += products;
        additions += Math.max(0, products - matrix.outputs());
      } else {
        squares += circuit.widthBefore(i);
      }
    }
    additions += sums.stream().filter(Objects::nonNull).count();
    inner.evaluateInto(circuit, inputs, sums);
  }

  @Override
  public void release(C value) {
    inner.release(value);
  }
}
