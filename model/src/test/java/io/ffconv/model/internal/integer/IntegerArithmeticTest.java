package io.ffconv.model.internal.integer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ffconv.InputException;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Layer;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Network;
import io.ffconv.model.internal.net.RandomNetworks;
import io.ffconv.model.internal.net.Shape;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The evaluator, the bound and the codec, on networks with integers of every width. */
class IntegerArithmeticTest {
  @Test
  void evaluatorEqualsTheTextbookConvolution() {
    Random random = new Random(1);
    for (int trial = 0; trial < 250; trial++) {
      IntegerNetwork network = randomNetwork(random);
      IntegerEvaluator evaluator = new IntegerEvaluator(network);
      byte[] white = new byte[network.input().size()];
      Arrays.fill(white, (byte) 255);
      for (byte[] image : List.of(white, RandomNetworks.image(random, network.input()))) {
        assertThat(evaluator.logits(image))
            .as("trial %d", trial)
            .isEqualTo(textbook(network, image));
      }
    }
  }

  @Test
  void evaluatorIsExactAtTheEdgeOfItsHeadroom() {
    Shape input = new Shape(1, 1, 1);
    Geometry spread = Geometry.dense(input, 64);
    Geometry gather = Geometry.dense(spread.output(), 1);
    for (int weightBits : new int[] {7, 12, 20, 31}) {
      for (int bits = 1; bits < 100; bits++) {
        for (int sign : new int[] {1, -1}) {
          BigInteger[] values = new BigInteger[64];
          Arrays.fill(values, BigInteger.valueOf(sign).shiftLeft(bits).subtract(BigInteger.ONE));
          int[] weights = new int[64];
          Arrays.fill(weights, -1 << weightBits);
          IntegerNetwork network =
              new IntegerNetwork(
                  InputCoding.pixels(input, 8),
                  List.of(
                      new IntegerLinear("a", spread, new int[64], values),
                      new IntegerLinear("b", gather, weights, new BigInteger[] {BigInteger.ONE})),
                  new double[] {1});
          assertThat(new IntegerEvaluator(network).logits(new byte[1]))
              .isEqualTo(textbook(network, new byte[1]));
        }
      }
    }
  }

  @Test
  void boundHoldsForImagesThatClimbTowardsIt() {
    Random random = new Random(2);
    for (int trial = 0; trial < 40; trial++) {
      IntegerNetwork network = randomNetwork(random);
      IntegerEvaluator evaluator = new IntegerEvaluator(network);
      byte[] image = new byte[network.input().size()];
      BigInteger largest = largest(evaluator.logits(image));
      for (int step = 0; step < 2 * image.length; step++) {
        image[step % image.length] ^= (byte) 255;
        BigInteger reached = largest(evaluator.logits(image));
        if (reached.compareTo(largest) < 0) {
          image[step % image.length] ^= (byte) 255;
        }
        largest = largest.max(reached);
      }
      assertThat(network.toGraph().logitBound())
          .as("trial %d", trial)
          .isGreaterThanOrEqualTo(largest);
    }
  }

  @Test
  void boundIsReachedByLinearLayersAndOneSquare() {
    Random random = new Random(3);
    Shape input = new Shape(2, 2, 2);
    for (int trial = 0; trial < 50; trial++) {
      IntegerLinear first = randomLinear(random, RandomNetworks.geometry(random, input), 6, 12);
      IntegerLinear second =
          randomLinear(random, Geometry.dense(first.geometry().output(), 1), 6, 20);
      IntegerLinear copy =
          new IntegerLinear(
              "copy",
              Geometry.dense(new Shape(1, 1, 1), 1),
              new int[] {-1},
              new BigInteger[] {BigInteger.ZERO});
      IntegerNetwork network =
          new IntegerNetwork(
              InputCoding.pixels(input, 8),
              List.of(first, second, new IntegerSquare("s"), copy),
              new double[] {1});
      BigInteger largest = BigInteger.ZERO;
      for (int corner = 0; corner < 1 << input.size(); corner++) {
        byte[] image = new byte[input.size()];
        for (int i = 0; i < image.length; i++) {
          image[i] = (byte) -(corner >> i & 1);
        }
        largest = largest.max(largest(textbook(network, image)));
      }
      assertThat(network.toGraph().logitBound()).isEqualTo(largest);
    }
  }

  @Test
  void codecRoundTripsAndRefusesDamage() throws IOException {
    Random random = new Random(4);
    for (int trial = 0; trial < 40; trial++) {
      IntegerNetwork network =
          trial % 2 == 0
              ? randomNetwork(random)
              : RandomNetworks.rounded(RandomNetworks.network(random), 3);
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      IntegerGraphCodec.write(network.toGraph(), new DataOutputStream(out));
      byte[] bytes = out.toByteArray();
      ByteBuffer followed = ByteBuffer.wrap(Arrays.copyOf(bytes, bytes.length + 3));
      assertThat(IntegerGraphCodec.read(followed))
          .usingRecursiveComparison()
          .isEqualTo(network.toGraph());
      assertThat(followed.remaining()).isEqualTo(3);
      ByteBuffer cut = ByteBuffer.wrap(bytes, 0, random.nextInt(bytes.length));
      assertThatThrownBy(() -> IntegerGraphCodec.read(cut))
          .isInstanceOf(InputException.class)
          .hasMessageContaining("cut short");
      for (int mutation = 0; mutation < 200; mutation++) {
        byte[] damaged = bytes.clone();
        damaged[random.nextInt(mutation % 2 == 0 ? 80 : bytes.length)] = (byte) random.nextInt();
        try {
          assertThat(IntegerGraphCodec.read(ByteBuffer.wrap(damaged)).outputs()).isNotEmpty();
        } catch (InputException e) {
          assertThat(e).hasMessageMatching("(?s)the stored .* is (cut short|damaged).*");
        }
      }
    }
  }

  private static BigInteger largest(BigInteger[] logits) {
    return Arrays.stream(logits).map(BigInteger::abs).reduce(BigInteger.ZERO, BigInteger::max);
  }

  private static IntegerNetwork randomNetwork(Random random) {
    Network outline = RandomNetworks.network(random);
    List<IntegerLayer> layers = new ArrayList<>();
    for (Layer layer : outline.layers()) {
      layers.add(
          layer instanceof Linear linear
              ? randomLinear(random, linear.geometry(), 1 + random.nextInt(32), random.nextInt(90))
              : new IntegerSquare(layer.name()));
    }
    return new IntegerNetwork(
        InputCoding.pixels(outline.input(), 1 + random.nextInt(8)),
        layers,
        random.doubles(outline.outputs(), 1, 2).toArray());
  }

  private static IntegerLinear randomLinear(
      Random random, Geometry geometry, int weightBits, int biasBits) {
    BigInteger[] bias = new BigInteger[geometry.output().size()];
    Arrays.setAll(
        bias, i -> new BigInteger(biasBits, random).subtract(new BigInteger(biasBits, random)));
    int[] weights = random.ints(geometry.weightCount()).map(w -> w >> (32 - weightBits)).toArray();
    return new IntegerLinear("läyer", geometry, weights, bias);
  }

  private static BigInteger[] textbook(IntegerNetwork network, byte[] image) {
    BigInteger[] values = new BigInteger[image.length];
    Arrays.setAll(
        values,
        i ->
            BigInteger.valueOf(
                Math.round((image[i] & 255) / 255.0 * ((1 << network.coding().bits()) - 1))));
    for (IntegerLayer layer : network.layers()) {
      values =
          layer instanceof IntegerLinear linear
              ? convolve(linear, values)
              : Arrays.stream(values).map(v -> v.pow(2)).toArray(BigInteger[]::new);
    }
    return values;
  }

  private static BigInteger[] convolve(IntegerLinear layer, BigInteger[] input) {
    Geometry geometry = layer.geometry();
    Shape in = geometry.input();
    Shape out = geometry.output();
    Axis down = geometry.vertical();
    Axis across = geometry.horizontal();
    int depth = in.channels() / geometry.groups();
    BigInteger[] output = layer.bias().clone();
    for (int i = 0; i < output.length; i++) {
      int channel = i / out.area();
      int group = channel * geometry.groups() / out.channels();
      int weight = channel * depth * down.kernel() * across.kernel();
      for (int c = group * depth; c < (group + 1) * depth; c++) {
        for (int ky = 0; ky < down.kernel(); ky++) {
          for (int kx = 0; kx < across.kernel(); kx++, weight++) {
            int y =
                i % out.area() / out.width() * down.stride()
                    + ky * down.dilation()
                    - down.padBefore();
            int x = i % out.width() * across.stride() + kx * across.dilation() - across.padBefore();
            if (y >= 0 && y < in.height() && x >= 0 && x < in.width()) {
              BigInteger value = input[(c * in.height() + y) * in.width() + x];
              output[i] =
                  output[i].add(value.multiply(BigInteger.valueOf(layer.weights()[weight])));
            }
          }
        }
      }
    }
    return output;
  }
}
