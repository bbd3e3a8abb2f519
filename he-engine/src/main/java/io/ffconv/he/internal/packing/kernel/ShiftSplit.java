package io.ffconv.he.internal.packing.kernel;

import io.ffconv.he.internal.packing.SlotSpace;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * Writes each diagonal's shift as a baby step plus a giant step: its remainder by {@code modulus},
 * and the rest.
 *
 * @param babyIsRemainder which of the two is applied to the inputs
 * @param signed whether the upper half of a period counts as shifts to the right
 */
public record ShiftSplit(int modulus, boolean babyIsRemainder, boolean signed) {
  public ShiftSplit {
    if (modulus < 1) {
      throw new IllegalArgumentException("shifts cannot be split by " + modulus);
    }
  }

  int baby(int shift, int period, SlotSpace space) {
    return part(shift, period, space, babyIsRemainder);
  }

  int giant(int shift, int period, SlotSpace space) {
    return part(shift, period, space, !babyIsRemainder);
  }

  private int part(int shift, int period, SlotSpace space, boolean remainderWanted) {
    int cycle = Math.min(period, space.width());
    int steps = space.withinRow(shift);
    if (signed && 2 * steps > cycle) {
      steps -= cycle;
    }
    int remainder = Math.floorMod(steps, modulus);
    return remainderWanted
        ? space.withinRow(remainder)
        : space.withinRow(steps - remainder) | (shift & space.width());
  }

  /**
   * The split with the cheapest rotations, where a giant step counts 1, a baby step {@code
   * babyCost}, and each baby step's key {@code keyCost}.
   */
  public static ShiftSplit cheapest(Diagonals diagonals, double babyCost, double keyCost) {
    List<Diagonals.Diagonal> all = diagonals.list();
    ShiftSplit best = new ShiftSplit(1, true, false);
    double least = Double.POSITIVE_INFINITY;
    for (int modulus : moduli(diagonals)) {
      for (int variant = 0; variant < 4; variant++) {
        ShiftSplit split = new ShiftSplit(modulus, variant < 2, variant % 2 == 1);
        double cost = split.cost(diagonals, all, babyCost, keyCost);
        if (cost < least) {
          least = cost;
          best = split;
        }
      }
    }
    return best;
  }

  /** Shifts cluster at multiples of the distances between rows and between channels. */
  private static SortedSet<Integer> moduli(Diagonals diagonals) {
    SortedSet<Integer> moduli = new TreeSet<>();
    for (int power = 1; power <= diagonals.period; power *= 2) {
      moduli.add(power);
    }
    for (int times : new int[] {1, 2, 3, 4, 6, 8}) {
      moduli.add(times * 4);
      moduli.add(times * diagonals.input.grid().pitch());
      moduli.add(times * Math.max(1, diagonals.input.slots().pitch()));
    }
    return moduli.headSet(diagonals.period + 1);
  }

  private double cost(Diagonals of, List<Diagonals.Diagonal> all, double babyCost, double keyCost) {
    Distinct babies = new Distinct(of.input.ciphertexts());
    Distinct giants = new Distinct(of.output.ciphertexts());
    Distinct keys = new Distinct(1);
    for (Diagonals.Diagonal diagonal : all) {
      int baby = baby(diagonal.shift(), of.period, of.space);
      babies.add(diagonal.input(), baby);
      keys.add(0, baby);
      giants.add(diagonal.output(), giant(diagonal.shift(), of.period, of.space));
    }
    return giants.count + babyCost * babies.count + keyCost * keys.count;
  }

  /** Counts distinct rotations of each of several ciphertexts. */
  private static final class Distinct {
    private final BitSet[] seen;
    private long count;

    Distinct(int ciphertexts) {
      seen = new BitSet[ciphertexts];
      Arrays.setAll(seen, i -> new BitSet());
    }

    void add(int ciphertext, int shift) {
      if (shift != 0 && !seen[ciphertext].get(shift)) {
        seen[ciphertext].set(shift);
        count++;
      }
    }
  }
}
