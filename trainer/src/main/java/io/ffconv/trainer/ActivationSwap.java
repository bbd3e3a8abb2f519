package io.ffconv.trainer;

import ai.djl.ndarray.NDArray;
import java.util.ArrayList;
import java.util.List;

/**
 * Fades each activation into a quadratic over the first part of a run. The fades overlap, and the
 * first layer's comes first, so that later layers adapt to it while they are still themselves.
 */
final class ActivationSwap implements Compression {
  private static final double PART = 0.3;

  /** Whether the student has an activation to replace. */
  static boolean isNeededBy(Student student) {
    return student.blocks().stream()
        .anyMatch(block -> block instanceof CurveBlock curve && !curve.isAtMostQuadratic());
  }

  /** The same function, with a quadratic of share 0 beside each activation that is not yet one. */
  static Student prepared(Student student, Batch sample) {
    List<StudentBlock> blocks = new ArrayList<>(student.blocks());
    try (Pass pass = new Pass()) {
      List<NDArray> values = pass.values(student, sample, blocks.size());
      for (int i = 0; i < blocks.size(); i++) {
        if (blocks.get(i) instanceof CurveBlock curve && !curve.isAtMostQuadratic()) {
          float[] inputs = values.get(curve.input()).toFloatArray();
          blocks.set(
              i, QuadraticFit.of(curve, inputs, inputs.length / sample.size() / curve.channels()));
        }
      }
    }
    return student.with(blocks);
  }

  @Override
  public Student beforeStep(Student student, Clock clock) {
    List<StudentBlock> blocks = new ArrayList<>(student.blocks());
    long count = blocks.stream().filter(QuadraticBlock.class::isInstance).count();
    double progress = (clock.step() + 1) / (PART * clock.totalSteps());
    int earlier = 0;
    for (int i = 0; i < blocks.size(); i++) {
      if (blocks.get(i) instanceof QuadraticBlock block) {
        block.keepCurved();
        double share = 2 * progress - (double) earlier++ / count;
        blocks.set(i, block.withShare(Math.max(0, Math.min(1, share))));
      }
    }
    return student.with(blocks);
  }
}
