package io.ffconv.he.internal.packing.step;

import io.ffconv.he.internal.packing.backend.CountingBackend;
import io.ffconv.he.internal.packing.backend.Footprint;
import io.ffconv.he.internal.packing.backend.Growth;
import io.ffconv.he.internal.packing.backend.TallyBackend;
import java.util.BitSet;
import java.util.List;
import java.util.SortedMap;

/** A range of a step's atoms, run on the tally back end: what it reads, writes and does. */
public record Tally(int[] inputs, int[] outputs, Footprint footprint) {
  public static Tally of(Step step, int from, int to, boolean freshInputs) {
    TallyBackend tally = new TallyBackend(freshInputs);
    CountingBackend<Growth> counting = new CountingBackend<>(tally);
    Reader reader = new Reader(tally.input());
    SortedMap<Integer, Growth> results = step.run(counting, reader, from, to);
    return new Tally(
        reader.read.stream().toArray(),
        results.keySet().stream().mapToInt(Integer::intValue).toArray(),
        tally.footprint(
            counting.counts(), reader.reads, reader.mostHeld, List.copyOf(results.values())));
  }

  public static Footprint of(Step step, boolean freshInputs) {
    return of(step, 0, step.atoms(), freshInputs).footprint();
  }

  private static final class Reader implements Inputs<Growth> {
    private final Growth input;
    private final BitSet read = new BitSet();
    private long reads;
    private int held;
    private int mostHeld;

    Reader(Growth input) {
      this.input = input;
    }

    @Override
    public Growth get(int index) {
      read.set(index);
      reads++;
      held++;
      mostHeld = Math.max(mostHeld, held);
      return input;
    }

    @Override
    public void done(Growth value) {
      held--;
    }
  }
}
