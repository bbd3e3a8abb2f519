package io.ffconv.model.internal.integer;

import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Linear;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Rounds one linear layer whose input is already integers, and chooses its channels' scales. */
final class LayerRounding {
  /** A filter whose response is this far below its bias is rounded away. */
  private static final double NEGLIGIBLE = 0x1p-24;

  /** A plain sum needs no balancing while its bias is at most this many times its response. */
  private static final double BIAS_SHARE = 16;

  /** A channel is steady if its mean is this many standard deviations from zero. */
  private static final double STEADY = 4;

  /**
   * A layer of whole numbers.
   *
   * @param scales the float value of each output channel's 1; zero if the channel is always zero
   */
  record Rounded(Linear layer, double[] scales) {}

  private final Linear layer;
  private final Geometry geometry;
  private final Probes inputs;
  private final Probes.Moments moments;
  private final FilterRounding.Prior prior;

  /** Each input channel's mean is in one of these: the bias answers for the steady channels. */
  private final double[] steadyMeans;

  private final double[] otherMeans;
  private final int largestWeight;
  private final double[] weights;

  LayerRounding(Linear layer, Probes inputs, FilterRounding.Prior prior, int weightBits) {
    this.layer = layer;
    this.inputs = inputs;
    this.prior = prior;
    geometry = layer.geometry();
    moments = inputs.moments();
    double[] means = moments.means();
    steadyMeans = new double[means.length];
    Arrays.setAll(
        steadyMeans, c -> Math.abs(means[c]) > STEADY * moments.deviations()[c] ? means[c] : 0);
    otherMeans = new double[means.length];
    Arrays.setAll(otherMeans, c -> means[c] - steadyMeans[c]);
    largestWeight = (1 << (weightBits - 1)) - 1;
    weights = new double[geometry.weightCount()];
  }

  /** Rounds the layer, once; {@code last} says that its outputs are the logits. */
  Rounded round(boolean last) {
    double[] peaks = new double[geometry.outputChannels()];
    Arrays.setAll(peaks, this::peak);
    // Only a whole layer is divided down to ones: a single such channel would have a scale so
    // coarse that its weights in the next layer left no bits for the others.
    boolean sums = IntStream.range(0, peaks.length).allMatch(c -> isPlainSum(c, peaks[c]));
    int[] levels =
        sums ? IntStream.range(0, peaks.length).map(c -> 1).toArray() : levels(peaks, last);
    double[] scales = new double[peaks.length];
    Arrays.setAll(scales, c -> peaks[c] == 0 ? 0 : roundFilter(c, peaks[c] / levels[c]));
    return new Rounded(new Linear(layer.name(), geometry, weights, roundBias(scales)), scales);
  }

  /**
   * The integer that each filter's largest weight becomes. A channel that responds more strongly
   * than the lower quartile gets a smaller one: it can afford that, and otherwise it would magnify
   * the rounding errors of the next layer and widen the logits.
   */
  private int[] levels(double[] peaks, boolean last) {
    Probes.Moments outputs = inputs.through(layer).moments();
    double[] gains = new double[peaks.length];
    Arrays.setAll(gains, c -> peaks[c] == 0 ? 0 : outputs.rootMeanSquare(c) / peaks[c]);
    double[] live = Arrays.stream(gains).filter(gain -> gain > 0).sorted().toArray();
    // Balancing leaves a filter more than half of its bits.
    int fewest = (int) Math.sqrt(2.0 * largestWeight);
    return Arrays.stream(gains)
        .map(
            gain ->
                gain > 0 && !last ? largestWeight * live[live.length / 4] / gain : largestWeight)
        .mapToInt(level -> Math.max(fewest, (int) Math.min(largestWeight, Math.rint(level))))
        .toArray();
  }

  private double peak(int channel) {
    double largest = largest(layer.weights(), channel, geometry.filterSize());
    return Math.max(largest, NEGLIGIBLE * largestBias(channel) / typicalInput(channel));
  }

  /** Rounds one output channel's filter, and returns the channel's scale. */
  private double roundFilter(int channel, double scale) {
    int size = geometry.filterSize();
    int group = channel / geometry.groupOutputs();
    double typicalInput = typicalInput(channel);
    double[] exact = divided(layer.weights(), channel, size, scale);
    double[] filter =
        FilterRounding.round(
            exact,
            geometry,
            prior,
            divided(otherMeans, group, geometry.groupInputs(), typicalInput),
            divided(moments.deviations(), group, geometry.groupInputs(), typicalInput));
    System.arraycopy(filter, 0, weights, channel * size, size);
    boolean constant = Arrays.stream(filter).allMatch(weight -> weight == 0);
    return constant ? largestBias(channel) / (largestWeight * Math.max(typicalInput, 256)) : scale;
  }

  /**
   * Whether weights of 1, 0 and -1 are exact, as for pooling, and leave the bias neither too coarse
   * nor so large that the channel needs balancing.
   */
  private boolean isPlainSum(int channel, double peak) {
    int size = geometry.filterSize();
    double[] taps =
        Arrays.stream(layer.weights(), channel * size, (channel + 1) * size)
            .filter(w -> w != 0)
            .toArray();
    double response = taps.length * typicalInput(channel);
    double bias = largestBias(channel);
    boolean biasFits =
        bias == 0 || (response >= largestWeight && bias <= BIAS_SHARE * peak * response);
    return taps.length == 0 || (biasFits && Arrays.stream(taps).allMatch(w -> Math.abs(w) == peak));
  }

  /** The bias makes up for what rounding lost of the steady channels. */
  private double[] roundBias(double[] scales) {
    int filterSize = geometry.filterSize();
    double[] lost = new double[weights.length];
    Arrays.setAll(lost, i -> layer.weights()[i] - weights[i] * scales[i / filterSize]);
    double[] typical = new double[geometry.input().size()];
    Arrays.setAll(typical, i -> steadyMeans[i / geometry.input().area()]);
    double[] bias = new Linear(layer.name(), geometry, lost, layer.bias()).apply(typical);
    int area = geometry.output().area();
    Arrays.setAll(bias, i -> scales[i / area] == 0 ? 0 : Math.rint(bias[i] / scales[i / area]));
    return bias;
  }

  /** The usual magnitude of the largest input of a channel's filter; at least 1. */
  private double typicalInput(int channel) {
    int group = channel / geometry.groupOutputs();
    return Math.max(
        1,
        largest(moments.means(), group, geometry.groupInputs())
            + largest(moments.deviations(), group, geometry.groupInputs()));
  }

  private double largestBias(int channel) {
    return largest(layer.bias(), channel, geometry.output().area());
  }

  private static double largest(double[] values, int row, int length) {
    return Arrays.stream(values, row * length, (row + 1) * length)
        .map(Math::abs)
        .max()
        .orElseThrow();
  }

  private static double[] divided(double[] values, int row, int length, double divisor) {
    return Arrays.stream(values, row * length, (row + 1) * length)
        .map(value -> value / divisor)
        .toArray();
  }
}
