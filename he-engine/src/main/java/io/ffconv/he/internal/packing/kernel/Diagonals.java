package io.ffconv.he.internal.packing.kernel;

import io.ffconv.he.internal.packing.Convolution;
import io.ffconv.he.internal.packing.Layout;
import io.ffconv.he.internal.packing.SlotSpace;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The generalized diagonals of a layer between two layouts that hold a weight other than zero. A
 * weight lies on the diagonal given by the distance from its output's slot to its input's, modulo
 * the shorter of the two periods.
 */
public final class Diagonals {
  /** One diagonal, between an output ciphertext and an input ciphertext. */
  record Diagonal(int output, int input, int shift) {}

  /** Channel pairs that agree in all of this put each tap on the same diagonals. */
  private record Alignment(
      int outputBlock, int inputBlock, int distance, int outputRow, int inputRow) {}

  private static final long MAX_PAIRS = 1 << 22;

  final Convolution layer;
  final SlotSpace space;
  final Layout input;
  final Layout output;
  final int period;
  private final BitSet[] shifts;
  private long count;

  private Diagonals(Convolution layer, SlotSpace space, Layout input, Layout output) {
    this.layer = layer;
    this.space = space;
    this.input = input;
    this.output = output;
    period = Math.min(input.period(), output.period());
    shifts = new BitSet[output.ciphertexts() * input.ciphertexts()];
  }

  /** Empty where there are more than {@code limit}. */
  public static Optional<Diagonals> find(
      Convolution layer, SlotSpace space, Layout input, Layout output, long limit) {
    if ((long) output.ciphertexts() * input.ciphertexts() > MAX_PAIRS) {
      return Optional.empty();
    }
    Diagonals diagonals = new Diagonals(layer, space, input, output);
    diagonals.search(limit);
    return diagonals.count > limit ? Optional.empty() : Optional.of(diagonals);
  }

  List<Diagonal> list() {
    List<Diagonal> all = new ArrayList<>();
    int inputs = input.ciphertexts();
    for (int pair = 0; pair < shifts.length; pair++) {
      BitSet found = shifts[pair];
      for (int s = found == null ? -1 : found.nextSetBit(0); s >= 0; s = found.nextSetBit(s + 1)) {
        all.add(new Diagonal(pair / inputs, pair % inputs, s));
      }
    }
    return all;
  }

  private void search(long limit) {
    Positions positions = new Positions();
    Map<Alignment, BitSet> tapsSeen = new HashMap<>();
    long everyDiagonal = (long) shifts.length * period;
    for (int out = 0; out < layer.outputChannels(); out++) {
      for (int inGroup = 0; inGroup < layer.inputsPerGroup(); inGroup++) {
        if (count > limit || count == everyDiagonal) {
          return;
        }
        int in = layer.firstInputOf(out) + inGroup;
        BitSet seen = tapsSeen.computeIfAbsent(alignment(out, in), key -> new BitSet());
        for (int tap = seen.nextClearBit(0); tap < layer.taps(); tap = seen.nextClearBit(tap + 1)) {
          if (layer.weight(out, inGroup, tap) != 0) {
            seen.set(tap);
            positions.mark(out, in, tap);
          }
        }
      }
    }
  }

  private Alignment alignment(int out, int in) {
    int distance = input.slots().offset(in) - output.slots().offset(out);
    return new Alignment(
        output.slots().block(out),
        input.slots().block(in),
        space.withinRow(distance) & (period - 1),
        row(output, out),
        row(input, in));
  }

  /** The row of a channel where rows matter, or 2 for the one channel that lies in both. */
  private int row(Layout layout, int channel) {
    int offset = layout.slots().offset(channel);
    if (period <= space.width() || offset + layout.grid().extent() <= space.width()) {
      return 0;
    }
    return offset >= space.width() ? 1 : 2;
  }

  /** Marks the diagonals of one weight at every output position. */
  private final class Positions {
    private final int[] outputTiles = output.grid().tileTable();
    private final int[] outputCells = output.grid().cellTable();
    private final int[] inputTiles = input.grid().tileTable();
    private final int[] inputCells = input.grid().cellTable();
    private final int inputs = input.ciphertexts();
    private final int[][] sources = new int[layer.taps()][];

    void mark(int out, int in, int tap) {
      if (sources[tap] == null) {
        sources[tap] =
            IntStream.range(0, outputCells.length).map(p -> layer.source(p, tap)).toArray();
      }
      int firstPair = output.slots().block(out) * inputs + input.slots().block(in);
      int outputStride = output.blocks() * inputs;
      int inputStride = input.blocks();
      int outputOffset = output.slots().offset(out);
      int inputOffset = input.slots().offset(in);
      for (int p = 0; p < outputCells.length; p++) {
        int source = sources[tap][p];
        if (source != Convolution.PADDING) {
          int pair = firstPair + outputTiles[p] * outputStride + inputTiles[source] * inputStride;
          int distance =
              space.subtract(inputOffset + inputCells[source], outputOffset + outputCells[p]);
          if (shifts[pair] == null) {
            shifts[pair] = new BitSet();
          }
          if (!shifts[pair].get(distance & (period - 1))) {
            shifts[pair].set(distance & (period - 1));
            count++;
          }
        }
      }
    }
  }
}
