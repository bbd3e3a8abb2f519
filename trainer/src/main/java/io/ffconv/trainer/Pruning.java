package io.ffconv.trainer;

import io.ffconv.InputException;
import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.lowrank.TruncatedSvd;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Removes whole filters, and the next layer's weights for them, while the network retrains. */
final class Pruning implements Compression {
  /** How filters are ranked, and when they go. */
  enum Method {
    /** By the L1 norm of their weights, in 15 steps over the first 30% of the run. */
    L1,
    /** By the mean rank of their feature maps, all before the first step. */
    HRANK
  }

  private static final int STAGES = 15;
  private static final double PART = 0.3;

  /**
   * A ReLU's zeros lower a map's rank, but a square has none, so that every exact rank is full. A
   * map's rank here is the least that reproduces it to this relative error.
   */
  private static final double RANK_TOLERANCE = 0.01;

  private final Method method;
  private final List<LayerTarget> targets;
  private final Student whole;
  private final Batch sample;

  Pruning(Method method, Student whole, List<LayerTarget> targets, Batch sample) {
    this.method = method;
    this.targets = targets;
    this.whole = whole;
    this.sample = sample;
    targets.forEach(this::check);
  }

  private void check(LayerTarget target) {
    int index = target.site(whole).block();
    LayerBlock block = whole.layerBlock(index);
    String refusal = "layer " + block.name() + " cannot be pruned: ";
    int filters = block.output().channels();
    BitSet carriers = carriers(whole.blocks(), index);
    if (whole.outputs().stream().anyMatch(output -> carriers.get(output.value()))) {
      throw new InputException(refusal + "its filters are the classes");
    }
    for (int i = index; i < whole.blocks().size(); i++) {
      StudentBlock other = whole.blocks().get(i);
      boolean own = i == index;
      if (own || (!carriers.get(i + 1) && other.inputs().stream().anyMatch(carriers::get))) {
        if (!(other instanceof LayerBlock layer)) {
          throw new InputException(refusal + "its channels are multiplied by another layer's");
        }
        for (Filters term : layer.terms()) {
          if ((own || carriers.get(term.input())) && term.geometry().groups() > 1) {
            throw new InputException(
                refusal
                    + (term.learned()
                        ? "it, or the layer after it, is a grouped convolution"
                        : "a skip connection ties its channels to another layer's"));
          }
        }
      }
    }
    if (target.size() < 1 || target.size() > filters) {
      throw new InputException(refusal + "--keep must be from 1 to its " + filters + " filters");
    }
    Shape map = block.output();
    if (method == Method.HRANK && Math.min(map.height(), map.width()) == 1) {
      throw new InputException(refusal + "its feature maps all have rank 1; use --method l1");
    }
  }

  @Override
  public Student beforeStep(Student student, Clock clock) {
    // The cubic schedule of Zhu and Gupta: fast at first, while many filters are redundant.
    double surplus =
        method == Method.HRANK
            ? 0
            : Math.pow(1 - (double) clock.stagesBegun(STAGES, PART) / STAGES, 3);
    Student pruned = student;
    for (LayerTarget target : targets) {
      int index = target.site(whole).block();
      int original = whole.layerBlock(index).output().channels();
      int count = target.size() + (int) Math.round(surplus * (original - target.size()));
      LayerBlock block = pruned.layerBlock(index);
      if (count < block.output().channels()) {
        double[] scores = method == Method.L1 ? l1Norms(block) : meanRanks(pruned, index);
        pruned = keep(pruned, index, highest(scores, count));
      }
    }
    return pruned;
  }

  /** The student with only the given filters in one block. */
  static Student keep(Student student, int index, int[] filters) {
    List<StudentBlock> blocks = new ArrayList<>(student.blocks());
    BitSet carriers = carriers(blocks, index);
    for (int i = index; i < blocks.size(); i++) {
      if (carriers.get(i + 1)) {
        blocks.set(i, blocks.get(i).keepChannels(filters));
      } else if (blocks.get(i) instanceof LayerBlock reader) {
        blocks.set(i, reader.keepInputs(carriers, filters));
      }
    }
    return student.with(blocks);
  }

  /** A block's value, and those that are made from it channel by channel, and from nothing else. */
  private static BitSet carriers(List<StudentBlock> blocks, int index) {
    BitSet values = new BitSet();
    values.set(index + 1);
    for (int i = index + 1; i < blocks.size(); i++) {
      StudentBlock block = blocks.get(i);
      boolean mixes =
          block instanceof LayerBlock layer && !layer.terms().stream().allMatch(Filters::depthwise);
      values.set(i + 1, !mixes && block.inputs().stream().allMatch(values::get));
    }
    return values;
  }

  private static double[] l1Norms(LayerBlock block) {
    double[] norms = new double[block.output().channels()];
    for (Affine.Term term : block.export().terms()) {
      int size = term.geometry().filterSize();
      for (int i = 0; i < term.weights().length; i++) {
        norms[i / size] += Math.abs(term.weights()[i]);
      }
    }
    return norms;
  }

  /** The maps are those after the layer's activation, if one follows. */
  private double[] meanRanks(Student student, int index) {
    Shape shape = student.layerBlock(index).output();
    StudentBlock next = student.blocks().get(index + 1);
    boolean activated = !(next instanceof LayerBlock) && next.inputs().contains(index + 1);
    int value = activated ? index + 2 : index + 1;
    double[] maps;
    try (Pass pass = new Pass()) {
      maps = Floats.widen(pass.values(student, sample, value).get(value).toFloatArray());
    }
    double[] ranks = new double[shape.channels()];
    for (int i = 0; i < sample.size() * shape.channels(); i++) {
      double[] map = Arrays.copyOfRange(maps, i * shape.area(), (i + 1) * shape.area());
      var svd = new TruncatedSvd(shape.height(), shape.width(), map);
      int rank = svd.error(0) == 0 ? 0 : svd.rankForEnergy(1 - RANK_TOLERANCE * RANK_TOLERANCE);
      ranks[i % shape.channels()] += (double) rank / sample.size();
    }
    return ranks;
  }

  private static int[] highest(double[] scores, int count) {
    return IntStream.range(0, scores.length)
        .boxed()
        .sorted(Comparator.comparingDouble(filter -> -scores[filter]))
        .limit(count)
        .mapToInt(Integer::intValue)
        .sorted()
        .toArray();
  }
}
