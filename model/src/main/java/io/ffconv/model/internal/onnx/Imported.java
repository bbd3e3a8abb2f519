package io.ffconv.model.internal.onnx;

import io.ffconv.InputException;
import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.net.Network;
import java.util.List;
import java.util.Optional;

/**
 * A model, with what its user should be told about the import.
 *
 * @param chain the same function, where the model is a chain of linear layers and quadratics
 * @param whyNoChain otherwise, a message that names the file and the first node in the way
 */
public record Imported(
    Graph graph, Optional<Network> chain, String whyNoChain, List<String> notices) {
  /** For a model that expects (x - mean)/std: the one that takes x. */
  public Imported normalized(double[] mean, double[] std) {
    return new Imported(
        graph.normalized(mean, std),
        chain.map(network -> network.normalized(mean, std)),
        whyNoChain,
        notices);
  }

  /** The chain, for what works on nothing else. */
  public Network network() {
    return chain.orElseThrow(() -> new InputException(whyNoChain));
  }
}
