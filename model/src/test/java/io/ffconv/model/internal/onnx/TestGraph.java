package io.ffconv.model.internal.onnx;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Spells out small ONNX models. */
final class TestGraph {
  static final String INPUT = "image";

  final GraphBuilder builder = new GraphBuilder();
  private final Random random = new Random(7);
  private int opset = 18;

  /** A model with an input of these dimensions; 0 is a dynamic one. */
  TestGraph(int... dims) {
    this(ElementType.FLOAT, dims);
  }

  TestGraph(ElementType type, int... dims) {
    MessageBuilder shape = new MessageBuilder();
    for (int dim : dims) {
      shape.message(
          Schema.SHAPE_DIM,
          dim == 0
              ? new MessageBuilder().text(Schema.DIM_NAME, "n")
              : new MessageBuilder().integer(Schema.DIM_VALUE, dim));
    }
    MessageBuilder tensor =
        new MessageBuilder()
            .integer(Schema.TYPE_ELEMENT, type.code)
            .message(Schema.TYPE_SHAPE, shape);
    builder.add(
        Schema.GRAPH_INPUT,
        new MessageBuilder()
            .text(Schema.VALUE_NAME, INPUT)
            .message(Schema.VALUE_TYPE, new MessageBuilder().message(Schema.TYPE_TENSOR, tensor)));
  }

  TestGraph opset(int version) {
    opset = version;
    return this;
  }

  /**
   * Adds a node named after its operator. An argument is an input's name, a constant or an
   * attribute.
   */
  String op(String operator, Object... arguments) {
    List<String> inputs = new ArrayList<>();
    List<MessageBuilder> attributes = new ArrayList<>();
    for (Object argument : arguments) {
      if (argument instanceof MessageBuilder attribute) {
        attributes.add(attribute);
      } else if (argument instanceof Number number) {
        inputs.add(builder.store(Tensor.scalar(number.doubleValue())));
      } else {
        inputs.add(argument instanceof Tensor tensor ? builder.store(tensor) : (String) argument);
      }
    }
    return builder.node(operator, operator, inputs, attributes.toArray(MessageBuilder[]::new));
  }

  /** Weights that float32 holds exactly. */
  Tensor weights(int... dims) {
    return new Tensor(
        dims,
        random.ints(Dims.size(dims), -64, 64).mapToDouble(i -> (i + 0.5) / 64).toArray(),
        false);
  }

  static MessageBuilder text(String name, String value) {
    return GraphBuilder.attribute(name, Schema.KIND_STRING).text(Schema.ATTRIBUTE_STRING, value);
  }

  byte[] bytes(String output) {
    builder.add(Schema.GRAPH_OUTPUT, new MessageBuilder().text(Schema.VALUE_NAME, output));
    return builder.model(opset).toByteArray();
  }

  Imported read(Path folder, String output) throws IOException {
    return OnnxReader.read(
        Files.write(Files.createTempFile(folder, "model", ".onnx"), bytes(output)));
  }
}
