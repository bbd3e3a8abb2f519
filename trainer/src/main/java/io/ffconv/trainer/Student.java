package io.ffconv.trainer;

import io.ffconv.model.internal.graph.Graph;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.List;

/**
 * A graph under training. Its blocks read the input after the scaling.
 *
 * @param updates how many gradients the optimizer's moments have seen
 */
record Student(
    InputScaling scaling, List<StudentBlock> blocks, List<Graph.Output> outputs, int updates) {
  /** Where a convolution or dense layer is: its block, and its place among that block's terms. */
  record Site(int block, int term) {}

  Student {
    blocks = List.copyOf(blocks);
  }

  Shape input() {
    return scaling.shape();
  }

  /** The function that the blocks compute when they are not learning. */
  Graph export() {
    return scaling.foldedInto(
        new Graph(input(), blocks.stream().map(StudentBlock::export).toList(), outputs));
  }

  /** The convolutions and dense layers, in the order in which users number them. */
  List<Site> layers() {
    List<Site> sites = new ArrayList<>();
    for (int i = 0; i < blocks.size(); i++) {
      if (blocks.get(i) instanceof LayerBlock block) {
        for (int term = 0; term < block.terms().size(); term++) {
          if (block.terms().get(term).learned()) {
            sites.add(new Site(i, term));
          }
        }
      }
    }
    return sites;
  }

  LayerBlock layerBlock(int index) {
    return (LayerBlock) blocks.get(index);
  }

  Filters filters(Site site) {
    return layerBlock(site.block()).terms().get(site.term());
  }

  /** The position of the block after the first {@code count} convolutions and dense layers. */
  int blockAfter(int count) {
    return count == 0 ? 0 : layers().get(count - 1).block() + 1;
  }

  /** The number of logits from which the class is chosen: those of the first output. */
  int classLogits() {
    return layerBlock(outputs.get(0).value() - 1).output().size();
  }

  Student with(List<StudentBlock> others) {
    return new Student(scaling, others, outputs, updates);
  }

  Student afterUpdate() {
    return new Student(scaling, blocks, outputs, updates + 1);
  }
}
