package io.ffconv.model.internal.onnx;

import io.ffconv.model.internal.net.Network;
import java.util.List;

/** A model as a network, with what its user should be told about the import. */
public record Imported(Network network, List<String> notices) {}
