package io.ffconv.model.internal.integer;

import io.ffconv.InputException;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Layer;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.model.internal.net.Square;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Rounds a network to integers. Each channel has its own scale, which is squared by a square and
 * folded into the next layer's weights before they are rounded. Only correctly rounded operations
 * are used, so the result is the same on every JVM.
 */
public final class Quantizer {
  /** A filter whose whole range is this far below its bias is rounded away. */
  private static final double NEGLIGIBLE = 0x1p-24;

  /** Integers and scales must both stay well inside the range of a double. */
  private static final double MAX_MAGNITUDE = 0x1p1000;

  private final int largestWeight;
  private Shape shape;

  /** For each channel, the float value of the integer 1; zero for a channel that is always zero. */
  private double[] scales;

  /** For each element, roughly the range of its integer. It guides rounding and proves nothing. */
  private double[] centers;

  private double[] radii;

  private Quantizer(Shape input, int pixelBits, int weightBits) {
    largestWeight = (1 << (weightBits - 1)) - 1;
    shape = input;
    double white = (1 << pixelBits) - 1;
    scales = new double[input.channels()];
    Arrays.fill(scales, 1 / white);
    centers = new double[input.size()];
    Arrays.fill(centers, white / 2);
    radii = centers.clone();
  }

  /** The nearest of 2^pixelBits evenly spaced levels from black to white. */
  public static int pixel(int sample0to255, int pixelBits) {
    return (sample0to255 * ((1 << pixelBits) - 1) + 127) / 255;
  }

  /** The integer network with pixels of 1 to 8 bits and signed weights of 2 to 16. */
  public static IntegerNetwork quantize(Network network, int pixelBits, int weightBits) {
    if (pixelBits < 1 || pixelBits > 8) {
      throw new InputException("pixel bits must be from 1 to 8, not " + pixelBits);
    }
    if (weightBits < 2 || weightBits > 16) {
      throw new InputException("weight bits must be from 2 to 16, not " + weightBits);
    }
    Quantizer quantizer = new Quantizer(network.input(), pixelBits, weightBits);
    List<IntegerLayer> layers = new ArrayList<>();
    int squares = 0;
    for (Layer layer : network.layers()) {
      if (layer instanceof Linear linear) {
        layers.add(quantizer.round(linear));
      } else {
        layers.add(quantizer.square(layer));
        squares++;
      }
      if (squares > IntegerNetwork.MAX_SQUARES || !quantizer.inRange()) {
        throw tooWide(network, layers.size() - 1);
      }
    }
    return new IntegerNetwork(network.input(), pixelBits, layers, quantizer.logitScales());
  }

  private static InputException tooWide(Network network, int index) {
    List<String> squares =
        network.layers().stream().filter(Square.class::isInstance).map(Layer::name).toList();
    return new InputException(
        "the model's integers grow too wide to encrypt at '"
            + network.layers().get(index).name()
            + "'. Each square doubles their width, and it has "
            + squares.size()
            + " "
            + squares
            + ": use fewer squares, or fewer --weight-bits and --pixel-bits");
  }

  private boolean inRange() {
    for (int i = 0; i < centers.length; i++) {
      double scale = scales[i / shape.area()];
      double magnitude = Math.abs(centers[i]) + radii[i];
      boolean scaleFits = scale < MAX_MAGNITUDE && (magnitude == 0 || scale > 1 / MAX_MAGNITUDE);
      if (!(scaleFits && magnitude < MAX_MAGNITUDE)) {
        return false;
      }
    }
    return true;
  }

  private double[] logitScales() {
    double[] logitScales = new double[shape.size()];
    Arrays.setAll(logitScales, i -> scales[i / shape.area()] == 0 ? 1 : scales[i / shape.area()]);
    return logitScales;
  }

  private IntegerSquare square(Layer layer) {
    Arrays.setAll(scales, channel -> scales[channel] * scales[channel]);
    for (int i = 0; i < centers.length; i++) {
      double high = Math.abs(centers[i]) + radii[i];
      double low = Math.max(0, Math.abs(centers[i]) - radii[i]);
      centers[i] = (high * high + low * low) / 2;
      radii[i] = (high * high - low * low) / 2;
    }
    return new IntegerSquare(layer.name());
  }

  private IntegerLinear round(Linear layer) {
    Geometry geometry = layer.geometry();
    Linear folded = layer.after(scales, new double[shape.size()]);
    if (!allFinite(folded.weights()) || !allFinite(folded.bias())) {
      throw new InputException(
          "layer '" + layer.name() + "' has weights that are infinite or not a number");
    }
    double[] magnitudes = new double[shape.channels()];
    for (int i = 0; i < centers.length; i++) {
      int channel = i / shape.area();
      magnitudes[channel] = Math.max(magnitudes[channel], Math.abs(centers[i]) + radii[i]);
    }
    double[] outputScales = new double[geometry.outputChannels()];
    double[] weights = new double[geometry.weightCount()];
    Arrays.setAll(outputScales, channel -> roundFilter(folded, channel, magnitudes, weights));
    double[] bias = roundBias(folded, weights, outputScales);

    centers = new Linear(layer.name(), geometry, weights, bias).apply(centers);
    double[] absolute = Arrays.stream(weights).map(Math::abs).toArray();
    radii = new Linear(layer.name(), geometry, absolute, new double[bias.length]).apply(radii);
    scales = outputScales;
    shape = geometry.output();
    return new IntegerLinear(
        layer.name(),
        geometry,
        Arrays.stream(weights).mapToInt(w -> (int) w).toArray(),
        Arrays.stream(bias).mapToObj(Quantizer::toBigInteger).toArray(BigInteger[]::new));
  }

  /** Rounds one output channel's filter into {@code rounded}, and returns the channel's scale. */
  private double roundFilter(Linear layer, int channel, double[] magnitudes, double[] rounded) {
    Geometry geometry = layer.geometry();
    int start = channel * geometry.filterSize();
    int end = start + geometry.filterSize();
    int area = geometry.output().area();
    double largestBias = largest(layer.bias(), channel * area, (channel + 1) * area);
    int firstInput = geometry.inputChannel(channel, 0);
    double largestInput =
        Math.max(1, largest(magnitudes, firstInput, firstInput + geometry.groupInputs()));
    double peak =
        Math.max(largest(layer.weights(), start, end), NEGLIGIBLE * largestBias / largestInput);
    if (peak == 0) {
      return 0;
    }
    double scale = peak / largestWeight;
    int divisor = 0;
    double norm = 0;
    for (int i = start; i < end; i++) {
      rounded[i] = Math.rint(layer.weights()[i] / scale);
      divisor = gcd(divisor, (int) Math.abs(rounded[i]));
      norm += Math.abs(rounded[i]);
    }
    if (divisor == 0) {
      return largestBias / (largestWeight * Math.max(largestInput, 256));
    }
    // A common factor only wastes bits, unless the bias needs them to be as precise as a weight.
    if (largestBias > 0 && norm / divisor * largestInput < 2.0 * largestWeight) {
      return scale;
    }
    for (int i = start; i < end; i++) {
      rounded[i] /= divisor;
    }
    return scale * divisor;
  }

  /**
   * An input whose range lies away from zero always holds the part nearest to zero, so the bias
   * makes up for what rounding lost of that part. This keeps nearly constant channels exact.
   */
  private double[] roundBias(Linear layer, double[] rounded, double[] outputScales) {
    Geometry geometry = layer.geometry();
    int filterSize = geometry.filterSize();
    double[] lost = new double[rounded.length];
    Arrays.setAll(lost, i -> layer.weights()[i] - rounded[i] * outputScales[i / filterSize]);
    double[] certain = new double[centers.length];
    Arrays.setAll(
        certain, i -> Math.copySign(Math.max(0, Math.abs(centers[i]) - radii[i]), centers[i]));
    double[] bias = new Linear(layer.name(), geometry, lost, layer.bias()).apply(certain);
    int area = geometry.output().area();
    Arrays.setAll(
        bias, i -> outputScales[i / area] == 0 ? 0 : Math.rint(bias[i] / outputScales[i / area]));
    return bias;
  }

  /** A bias that overflowed has also spoiled the ranges, for which the network is then refused. */
  private static BigInteger toBigInteger(double value) {
    return Double.isFinite(value) ? new BigDecimal(value).toBigInteger() : BigInteger.ZERO;
  }

  private static boolean allFinite(double[] values) {
    return Arrays.stream(values).allMatch(Double::isFinite);
  }

  private static double largest(double[] values, int from, int to) {
    return Arrays.stream(values, from, to).map(Math::abs).max().orElseThrow();
  }

  private static int gcd(int a, int b) {
    return a == 1 || b == 0 ? a : gcd(b, a % b);
  }
}
