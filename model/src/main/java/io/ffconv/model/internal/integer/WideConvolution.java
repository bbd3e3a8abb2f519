package io.ffconv.model.internal.integer;

import io.ffconv.model.internal.net.Geometry;
import java.math.BigInteger;
import java.util.Arrays;

/** An exact convolution of wide integers, one plane of digits at a time. Thread-safe. */
final class WideConvolution {
  /** Sums of weights times digits stay below 2^62. */
  private static final int SUM_BITS = 62;

  /** Output positions that share one pass over the weights; their sums stay in the first cache. */
  private static final int TILE = 16;

  private final Geometry geometry;

  /** Indexed by group, tap and output channel of the group: the JIT vectorizes over the last. */
  private final long[][][] weights;

  /** The largest magnitude of an input that no filter can make overflow. */
  private final long headroom;

  WideConvolution(Geometry geometry, int[] filters) {
    this.geometry = geometry;
    int filterSize = geometry.filterSize();
    int groupOutputs = geometry.groupOutputs();
    weights = new long[geometry.groups()][filterSize][groupOutputs];
    long largestNorm = 1;
    for (int channel = 0; channel < geometry.outputChannels(); channel++) {
      long norm = 0;
      for (int tap = 0; tap < filterSize; tap++) {
        long weight = filters[channel * filterSize + tap];
        weights[channel / groupOutputs][tap][channel % groupOutputs] = weight;
        norm += Math.abs(weight);
      }
      largestNorm = Math.max(largestNorm, norm);
    }
    headroom = (1L << SUM_BITS) / largestNorm;
  }

  /**
   * The widest digits that this convolution can take: at least 7 bits, as a norm is at most 2^55.
   */
  int maxDigitBits() {
    return Math.min(WideVector.MAX_DIGIT_BITS, 63 - Long.numberOfLeadingZeros(headroom));
  }

  /** The convolution of the input, with no offset. */
  BigInteger[] apply(BigInteger[] input) {
    int digitBits = maxDigitBits();
    WideVector zero = WideVector.carry(digitBits, new long[geometry.output().size()]);
    return apply(WideVector.of(digitBits, input), zero).toBigIntegers();
  }

  WideVector apply(WideVector input, WideVector bias) {
    int digitBits = input.digitBits();
    long[][] sums = new long[Math.max(input.digitCount(), bias.digitCount())][];
    int outputs = geometry.output().size();
    Arrays.setAll(sums, d -> d < bias.digitCount() ? bias.digit(d).clone() : new long[outputs]);
    // A pass costs the same whatever its inputs' width, so take two digits at once where they fit.
    for (int d = input.digitCount() - 1; d >= 0; d--) {
      long[] plane = input.digit(d);
      if (d > 0 && largest(plane) < headroom >> digitBits) {
        long[] high = plane;
        long[] low = input.digit(--d);
        plane = new long[low.length];
        Arrays.setAll(plane, i -> (high[i] << digitBits) + low[i]);
      }
      accumulate(plane, sums[d]);
    }
    return WideVector.carry(digitBits, sums);
  }

  private static long largest(long[] values) {
    long largest = 0;
    for (long value : values) {
      largest = Math.max(largest, Math.abs(value));
    }
    return largest;
  }

  private void accumulate(long[] input, long[] output) {
    int area = geometry.output().area();
    int groupOutputs = geometry.groupOutputs();
    int[] sources = new int[geometry.filterSize()];
    long[][] patches = new long[Math.min(TILE, area)][sources.length];
    long[][] sums = new long[patches.length][groupOutputs];
    for (int group = 0; group < geometry.groups(); group++) {
      for (int first = 0; first < area; first += TILE) {
        int count = Math.min(TILE, area - first);
        for (int p = 0; p < count; p++) {
          geometry.sources(group, first + p, sources);
          long[] patch = patches[p];
          for (int tap = 0; tap < patch.length; tap++) {
            patch[tap] = sources[tap] == Geometry.PADDING ? 0 : input[sources[tap]];
          }
          Arrays.fill(sums[p], 0);
        }
        multiply(weights[group], patches, sums, count);
        for (int channel = 0; channel < groupOutputs; channel++) {
          int start = (group * groupOutputs + channel) * area + first;
          for (int p = 0; p < count; p++) {
            output[start + p] += sums[p][channel];
          }
        }
      }
    }
  }

  private static void multiply(long[][] weights, long[][] patches, long[][] sums, int count) {
    int tap = 0;
    for (; tap + 2 <= weights.length; tap += 2) {
      for (int p = 0; p < count; p++) {
        addTwoTaps(weights, patches[p], tap, sums[p]);
      }
    }
    for (; tap < weights.length; tap++) {
      long[] row = weights[tap];
      for (int p = 0; p < count; p++) {
        long value = patches[p][tap];
        long[] sum = sums[p];
        for (int channel = 0; channel < sum.length; channel++) {
          sum[channel] += row[channel] * value;
        }
      }
    }
  }

  /** With more taps in the loop, the JIT no longer vectorizes it. */
  private static void addTwoTaps(long[][] weights, long[] patch, int tap, long[] sums) {
    long x0 = patch[tap];
    long x1 = patch[tap + 1];
    if ((x0 | x1) == 0) {
      return;
    }
    long[] w0 = weights[tap];
    long[] w1 = weights[tap + 1];
    for (int i = 0; i < sums.length; i++) {
      sums[i] += w0[i] * x0 + w1[i] * x1;
    }
  }
}
