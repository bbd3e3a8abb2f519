package io.ffconv.model.internal.integer;

import io.ffconv.InputException;
import io.ffconv.model.internal.net.Layer;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.Square;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Rounds a network to integers. Each channel has its own scale, which is squared by a square and
 * folded into the next layer's weights before they are rounded. It needs no data, and uses only
 * operations whose results are the same on every JVM.
 */
public final class Quantizer {
  /** Integers and scales must both stay well inside the range of a double. */
  private static final double MAX_MAGNITUDE = 0x1p900;

  private final Network network;
  private final int weightBits;
  private final List<IntegerLayer> layers = new ArrayList<>();
  private Probes probes;

  /** For each channel, the float value of the integer 1; zero for a channel that is always zero. */
  private double[] scales;

  private Quantizer(Network network, int pixelBits, int weightBits) {
    this.network = network;
    this.weightBits = weightBits;
    int white = pixel(255, pixelBits);
    probes = Probes.images(network.input(), white);
    scales = new double[network.input().channels()];
    Arrays.fill(scales, 1.0 / white);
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
    Quantizer quantizer = new Quantizer(network, pixelBits, weightBits);
    for (Layer layer : network.layers()) {
      quantizer.layers.add(
          layer instanceof Linear linear ? quantizer.round(linear) : quantizer.square(layer));
    }
    return new IntegerNetwork(
        network.input(), pixelBits, quantizer.layers, quantizer.logitScales());
  }

  private IntegerSquare square(Layer layer) {
    long earlier = layers.stream().filter(IntegerSquare.class::isInstance).count();
    // MIN_VALUE keeps an underflow apart from the zero of a dead channel.
    Arrays.setAll(
        scales, c -> scales[c] == 0 ? 0 : Math.max(Double.MIN_VALUE, scales[c] * scales[c]));
    probes = probes.squared();
    if (earlier == IntegerNetwork.MAX_SQUARES || !inRange()) {
      throw tooWide(layer);
    }
    return new IntegerSquare(layer.name());
  }

  private IntegerLinear round(Linear layer) {
    if (!allFinite(layer.weights()) || !allFinite(layer.bias())) {
      throw new InputException(
          "layer '" + layer.name() + "' has weights that are infinite or not a number");
    }
    Linear folded = layer.after(scales, new double[layer.geometry().input().size()]);
    FilterRounding.Prior prior =
        layers.isEmpty() ? FilterRounding.Prior.PIXELS : FilterRounding.Prior.FEATURES;
    boolean last = layers.size() == network.layers().size() - 1;
    LayerRounding.Rounded rounded =
        new LayerRounding(folded, probes, prior, weightBits).round(last);
    scales = rounded.scales();
    probes = probes.through(rounded.layer());
    if (!inRange()) {
      throw tooWide(layer);
    }
    return new IntegerLinear(
        layer.name(),
        layer.geometry(),
        Arrays.stream(rounded.layer().weights()).mapToInt(weight -> (int) weight).toArray(),
        Arrays.stream(rounded.layer().bias())
            .mapToObj(bias -> new BigDecimal(bias).toBigInteger())
            .toArray(BigInteger[]::new));
  }

  private boolean inRange() {
    Probes.Moments moments = probes.moments();
    return Arrays.stream(scales)
            .allMatch(s -> s == 0 || (s > 1 / MAX_MAGNITUDE && s < MAX_MAGNITUDE))
        && IntStream.range(0, scales.length)
            .allMatch(c -> moments.rootMeanSquare(c) < MAX_MAGNITUDE);
  }

  private InputException tooWide(Layer layer) {
    List<String> squares =
        network.layers().stream().filter(Square.class::isInstance).map(Layer::name).toList();
    return new InputException(
        "the model's integers grow too wide to encrypt at '"
            + layer.name()
            + "'. Each square doubles their width, and it has "
            + squares.size()
            + " "
            + squares
            + ": use fewer squares, or fewer --weight-bits and --pixel-bits");
  }

  private double[] logitScales() {
    int area = probes.shape().area();
    double[] logitScales = new double[probes.shape().size()];
    Arrays.setAll(logitScales, i -> scales[i / area] == 0 ? 1 : scales[i / area]);
    return logitScales;
  }

  private static boolean allFinite(double[] values) {
    return Arrays.stream(values).allMatch(Double::isFinite);
  }
}
