package io.ffconv.model.internal.onnx;

import static io.ffconv.model.internal.onnx.Refusal.require;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Assembles the messages of an ONNX model. */
final class GraphBuilder {
  /** The version of the file format that came with opset 13. */
  private static final int IR_VERSION = 7;

  private final MessageBuilder graph = new MessageBuilder().text(Schema.GRAPH_NAME, "network");
  private final Set<String> nodeNames = new HashSet<>();
  private int values;

  /** Declares the input or the output, as a batch of any size of float tensors. */
  void declare(int field, String name, int... dims) {
    MessageBuilder shape =
        new MessageBuilder()
            .message(Schema.SHAPE_DIM, new MessageBuilder().text(Schema.DIM_NAME, "batch"));
    for (int dim : dims) {
      shape.message(Schema.SHAPE_DIM, new MessageBuilder().integer(Schema.DIM_VALUE, dim));
    }
    MessageBuilder tensor =
        new MessageBuilder()
            .integer(Schema.TYPE_ELEMENT, ElementType.FLOAT.code)
            .message(Schema.TYPE_SHAPE, shape);
    add(
        field,
        new MessageBuilder()
            .text(Schema.VALUE_NAME, name)
            .message(Schema.VALUE_TYPE, new MessageBuilder().message(Schema.TYPE_TENSOR, tensor)));
  }

  void add(int field, MessageBuilder part) {
    graph.message(field, part);
  }

  /** Stores a tensor as float32, or as int64 if it is integral, and returns its name. */
  String store(Tensor tensor) {
    ElementType type = tensor.integral() ? ElementType.INT64 : ElementType.FLOAT;
    ByteBuffer data =
        ByteBuffer.allocate(tensor.size() * type.bytes).order(ByteOrder.LITTLE_ENDIAN);
    for (double value : tensor.values()) {
      if (tensor.integral()) {
        data.putLong((long) value);
      } else {
        require(
            Float.isFinite((float) value), "a weight is too large for float32, or not a number");
        data.putFloat((float) value);
      }
    }
    String name = newValue();
    add(
        Schema.GRAPH_INITIALIZER,
        new MessageBuilder()
            .integers(Schema.TENSOR_DIMS, tensor.dims())
            .integer(Schema.TENSOR_TYPE, type.code)
            .text(Schema.TENSOR_NAME, name)
            .bytes(Schema.TENSOR_RAW, UnsafeByteOperations.unsafeWrap(data.array())));
    return name;
  }

  /** Adds a node, and returns the name of its result. */
  String node(String name, String operator, List<String> inputs, MessageBuilder... attributes) {
    String output = newValue();
    nodeInto(output, name, operator, inputs, attributes);
    return output;
  }

  /** Adds a node. Runtimes insist on distinct names, so a repeated one gets a number. */
  void nodeInto(
      String output,
      String name,
      String operator,
      List<String> inputs,
      MessageBuilder... attributes) {
    String distinct = name;
    for (int copy = 2; !nodeNames.add(distinct); copy++) {
      distinct = name + "_" + copy;
    }
    MessageBuilder node = new MessageBuilder();
    inputs.forEach(input -> node.text(Schema.NODE_INPUT, input));
    node.text(Schema.NODE_OUTPUT, output)
        .text(Schema.NODE_NAME, distinct)
        .text(Schema.NODE_OPERATOR, operator);
    for (MessageBuilder attribute : attributes) {
      node.message(Schema.NODE_ATTRIBUTE, attribute);
    }
    add(Schema.GRAPH_NODE, node);
  }

  static MessageBuilder attribute(String name, int kind) {
    return new MessageBuilder()
        .text(Schema.ATTRIBUTE_NAME, name)
        .integer(Schema.ATTRIBUTE_TYPE, kind);
  }

  static MessageBuilder integer(String name, int value) {
    return attribute(name, Schema.KIND_INT).integer(Schema.ATTRIBUTE_INT, value);
  }

  static MessageBuilder integers(String name, int... values) {
    return attribute(name, Schema.KIND_INTS).integers(Schema.ATTRIBUTE_INTS, values);
  }

  ByteString model(int opset) {
    return new MessageBuilder()
        .integer(Schema.MODEL_IR_VERSION, IR_VERSION)
        .text(Schema.MODEL_PRODUCER, "FFConv")
        .message(Schema.MODEL_GRAPH, graph)
        .message(Schema.MODEL_OPSET, new MessageBuilder().integer(Schema.OPSET_VERSION, opset))
        .build();
  }

  private String newValue() {
    return "value" + values++;
  }
}
