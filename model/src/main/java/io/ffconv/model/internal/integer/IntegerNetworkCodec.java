package io.ffconv.model.internal.integer;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ffconv.InputException;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Shape;
import java.io.DataOutput;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** The stored form of an integer network, as docs/planner.md specifies it. */
public final class IntegerNetworkCodec {
  private static final int LINEAR = 0;
  private static final int SQUARE = 1;
  private static final int MAX_LAYERS = 4096;
  private static final int MAX_BIAS_BYTES = 1024;

  private IntegerNetworkCodec() {}

  public static void write(IntegerNetwork network, DataOutput out) throws IOException {
    Shape input = network.input();
    writeInts(
        out,
        input.channels(),
        input.height(),
        input.width(),
        network.pixelBits(),
        network.layers().size());
    for (IntegerLayer layer : network.layers()) {
      out.writeByte(layer instanceof IntegerLinear ? LINEAR : SQUARE);
      byte[] name = layer.name().getBytes(UTF_8);
      out.writeInt(name.length);
      out.write(name);
      if (layer instanceof IntegerLinear linear) {
        Geometry geometry = linear.geometry();
        writeInts(out, geometry.outputChannels(), geometry.groups());
        for (Axis axis : List.of(geometry.vertical(), geometry.horizontal())) {
          writeInts(
              out,
              axis.kernel(),
              axis.stride(),
              axis.dilation(),
              axis.padBefore(),
              axis.padAfter());
        }
        writeWeights(linear.weights(), out);
        writeBias(linear.bias(), out);
      }
    }
    for (double scale : network.logitScales()) {
      out.writeDouble(scale);
    }
  }

  /**
   * Reads one network from a big-endian buffer, and leaves the buffer just after it. No array is
   * allocated before the bytes that fill it are known to be there.
   */
  public static IntegerNetwork read(ByteBuffer in) {
    try {
      Shape input = new Shape(in.getInt(), in.getInt(), in.getInt());
      int pixelBits = in.getInt();
      int count = in.getInt();
      require(count <= MAX_LAYERS, "too many layers");
      List<IntegerLayer> layers = new ArrayList<>();
      Shape shape = input;
      for (int i = 0; i < count; i++) {
        int kind = in.get();
        require(kind == LINEAR || kind == SQUARE, "a layer of unknown kind");
        String name = new String(readBytes(in, in.getInt()), UTF_8);
        if (kind == LINEAR) {
          Geometry geometry =
              new Geometry(shape, in.getInt(), in.getInt(), readAxis(in), readAxis(in));
          shape = geometry.output();
          layers.add(
              new IntegerLinear(
                  name,
                  geometry,
                  readWeights(in, geometry.weightCount()),
                  readBias(in, shape.size())));
        } else {
          layers.add(new IntegerSquare(name));
        }
      }
      double[] scales = new double[present(in, shape.size(), Double.BYTES)];
      for (int i = 0; i < scales.length; i++) {
        scales[i] = in.getDouble();
        require(
            scales[i] > 0 && Double.isFinite(scales[i]), "a scale that is not a positive number");
      }
      return new IntegerNetwork(input, pixelBits, layers, scales);
    } catch (BufferUnderflowException e) {
      throw new InputException("the stored network is cut short", e);
    } catch (IllegalArgumentException e) {
      throw new InputException("the stored network is damaged: " + e.getMessage(), e);
    }
  }

  private static void writeInts(DataOutput out, int... values) throws IOException {
    for (int value : values) {
      out.writeInt(value);
    }
  }

  private static Axis readAxis(ByteBuffer in) {
    return new Axis(in.getInt(), in.getInt(), in.getInt(), in.getInt(), in.getInt());
  }

  private static void writeWeights(int[] weights, DataOutput out) throws IOException {
    int width = 1;
    for (int weight : weights) {
      width = Math.max(width, weight == (byte) weight ? 1 : weight == (short) weight ? 2 : 4);
    }
    out.writeByte(width);
    for (int weight : weights) {
      switch (width) {
        case 1 -> out.writeByte(weight);
        case 2 -> out.writeShort(weight);
        default -> out.writeInt(weight);
      }
    }
  }

  private static int[] readWeights(ByteBuffer in, int count) {
    int width = in.get();
    require(width == 1 || width == 2 || width == 4, "weights of unknown width");
    int[] weights = new int[present(in, count, width)];
    for (int i = 0; i < count; i++) {
      weights[i] = width == 1 ? in.get() : width == 2 ? in.getShort() : in.getInt();
    }
    return weights;
  }

  private static void writeBias(BigInteger[] bias, DataOutput out) throws IOException {
    for (int i = 0; i < bias.length; i++) {
      byte[] bytes = i > 0 && bias[i].equals(bias[i - 1]) ? new byte[0] : bias[i].toByteArray();
      require(bytes.length <= MAX_BIAS_BYTES, "a bias too wide to store");
      out.writeShort(bytes.length);
      out.write(bytes);
    }
  }

  private static BigInteger[] readBias(ByteBuffer in, int count) {
    BigInteger[] bias = new BigInteger[present(in, count, Short.BYTES)];
    for (int i = 0; i < count; i++) {
      int length = Short.toUnsignedInt(in.getShort());
      require(length <= MAX_BIAS_BYTES && (length > 0 || i > 0), "a bias of impossible length");
      bias[i] = length == 0 ? bias[i - 1] : new BigInteger(readBytes(in, length));
    }
    return bias;
  }

  private static byte[] readBytes(ByteBuffer in, int length) {
    byte[] bytes = new byte[present(in, length, 1)];
    in.get(bytes);
    return bytes;
  }

  /** Returns the count if the buffer holds that many items of this size. */
  private static int present(ByteBuffer in, int count, int bytesEach) {
    if (count < 0 || (long) count * bytesEach > in.remaining()) {
      throw new BufferUnderflowException();
    }
    return count;
  }

  private static void require(boolean condition, String fault) {
    if (!condition) {
      throw new IllegalArgumentException(fault);
    }
  }
}
