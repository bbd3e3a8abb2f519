package io.ffconv.trainer;

import io.ffconv.model.internal.graph.Activation;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.graph.GraphCodec;
import io.ffconv.model.internal.net.Axis;
import io.ffconv.model.internal.net.Geometry;
import io.ffconv.model.internal.net.Shape;
import java.io.ByteArrayOutputStream;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Stores a student with its optimizer's memory, for a checkpoint. */
final class StudentCodec {
  private enum Kind {
    LAYER,
    CURVE,
    QUADRATIC,
    PRODUCT
  }

  private StudentCodec() {}

  static void write(Student student, DataOutput out) throws IOException {
    writeShape(student.input(), out);
    Floats.write(out, student.scaling().centre());
    Floats.write(out, student.scaling().spread());
    writeInts(out, student.updates(), student.blocks().size());
    for (StudentBlock block : student.blocks()) {
      out.writeUTF(block.name());
      if (block instanceof LayerBlock layer) {
        out.writeUTF(Kind.LAYER.name());
        writeLayer(layer, out);
      } else if (block instanceof CurveBlock curve) {
        out.writeUTF(Kind.CURVE.name());
        writeCurve(curve, out);
      } else if (block instanceof QuadraticBlock quadratic) {
        out.writeUTF(Kind.QUADRATIC.name());
        writeQuadratic(quadratic, out);
      } else {
        out.writeUTF(Kind.PRODUCT.name());
        writeInts(out, block.inputs().get(0), block.inputs().get(1));
      }
    }
    out.writeInt(student.outputs().size());
    for (Graph.Output output : student.outputs()) {
      out.writeUTF(output.name());
      out.writeInt(output.value());
    }
  }

  static Student read(DataInput in) throws IOException {
    InputScaling scaling = new InputScaling(readShape(in), Floats.read(in), Floats.read(in));
    int updates = in.readInt();
    List<StudentBlock> blocks = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      String name = in.readUTF();
      blocks.add(
          switch (Kind.valueOf(in.readUTF())) {
            case LAYER -> readLayer(name, in);
            case CURVE -> readCurve(name, in);
            case QUADRATIC -> readQuadratic(name, in);
            case PRODUCT -> new ProductBlock(name, in.readInt(), in.readInt());
          });
    }
    List<Graph.Output> outputs = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      outputs.add(new Graph.Output(in.readUTF(), in.readInt()));
    }
    return new Student(scaling, blocks, outputs, updates);
  }

  private static void writeLayer(LayerBlock block, DataOutput out) throws IOException {
    out.writeInt(block.terms().size());
    for (Filters term : block.terms()) {
      Geometry geometry = term.geometry();
      out.writeInt(term.input());
      writeShape(geometry.input(), out);
      writeInts(out, geometry.outputChannels(), geometry.groups());
      for (Axis axis : List.of(geometry.vertical(), geometry.horizontal())) {
        writeInts(out, axis.kernel(), axis.stride(), axis.dilation());
        writeInts(out, axis.padBefore(), axis.padAfter());
      }
      out.writeBoolean(term.learned());
      term.weights().write(out);
      Floats.write(out, term.centre());
    }
    out.writeBoolean(block.hidden());
    out.writeFloat(block.unit());
    block.scale().write(out);
    block.shift().write(out);
    for (float[] values : List.of(block.mean(), block.variance(), block.offset())) {
      Floats.write(out, values);
    }
  }

  private static LayerBlock readLayer(String name, DataInput in) throws IOException {
    List<Filters> terms = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      terms.add(
          new Filters(
              in.readInt(),
              new Geometry(readShape(in), in.readInt(), in.readInt(), readAxis(in), readAxis(in)),
              in.readBoolean(),
              Parameter.read(in),
              Floats.read(in)));
    }
    return new LayerBlock(
        name,
        terms,
        in.readBoolean(),
        in.readFloat(),
        Parameter.read(in),
        Parameter.read(in),
        Floats.read(in),
        Floats.read(in),
        Floats.read(in));
  }

  /** The function is stored as a graph of one node. */
  private static void writeCurve(CurveBlock block, DataOutput out) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    GraphCodec.write(
        new Graph(
            new Shape(block.channels(), 1, 1),
            List.of(new Activation("", Graph.INPUT, block.function())),
            List.of(new Graph.Output("", 1))),
        new DataOutputStream(bytes));
    writeInts(out, block.input(), bytes.size());
    out.write(bytes.toByteArray());
  }

  private static CurveBlock readCurve(String name, DataInput in) throws IOException {
    int input = in.readInt();
    byte[] bytes = new byte[in.readInt()];
    in.readFully(bytes);
    Graph graph = GraphCodec.read(ByteBuffer.wrap(bytes));
    return new CurveBlock(
        name, input, graph.input().channels(), ((Activation) graph.producer(1)).function());
  }

  private static void writeQuadratic(QuadraticBlock block, DataOutput out) throws IOException {
    writeCurve(block.original(), out);
    Floats.write(out, block.middle());
    Floats.write(out, block.reach());
    for (Parameter parameter : List.of(block.square(), block.linear(), block.constant())) {
      parameter.write(out);
    }
    out.writeDouble(block.share());
  }

  private static QuadraticBlock readQuadratic(String name, DataInput in) throws IOException {
    return new QuadraticBlock(
        readCurve(name, in),
        Floats.read(in),
        Floats.read(in),
        Parameter.read(in),
        Parameter.read(in),
        Parameter.read(in),
        in.readDouble());
  }

  private static void writeShape(Shape shape, DataOutput out) throws IOException {
    writeInts(out, shape.channels(), shape.height(), shape.width());
  }

  private static Shape readShape(DataInput in) throws IOException {
    return new Shape(in.readInt(), in.readInt(), in.readInt());
  }

  private static void writeInts(DataOutput out, int... values) throws IOException {
    for (int value : values) {
      out.writeInt(value);
    }
  }

  private static Axis readAxis(DataInput in) throws IOException {
    return new Axis(in.readInt(), in.readInt(), in.readInt(), in.readInt(), in.readInt());
  }
}
