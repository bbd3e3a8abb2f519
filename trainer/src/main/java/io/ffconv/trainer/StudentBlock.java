package io.ffconv.trainer;

import io.ffconv.model.internal.graph.Node;
import java.util.List;

/** A node of a graph under training. As in a graph, block i defines value i + 1. */
sealed interface StudentBlock permits LayerBlock, CurveBlock, QuadraticBlock, ProductBlock {
  String name();

  /** The values that it reads. */
  List<Integer> inputs();

  /** What it computes when it is not learning. */
  Node export();

  /** The block on some channels only. Each of its channels must depend on that channel alone. */
  StudentBlock keepChannels(int[] kept);
}
