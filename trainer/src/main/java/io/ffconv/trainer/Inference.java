package io.ffconv.trainer;

import io.ffconv.model.internal.net.Logits;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Runs a student over many images without changing it. */
final class Inference {
  private static final int BATCH = 128;

  private Inference() {}

  /** The logits of each image, or of its mirror image. */
  static List<float[]> logits(Student student, List<Example> examples, boolean mirrored) {
    Shape shape = student.blocks().get(0).geometry().input();
    List<float[]> logits = new ArrayList<>();
    for (int from = 0; from < examples.size(); from += BATCH) {
      List<Example> some = examples.subList(from, Math.min(from + BATCH, examples.size()));
      try (Pass pass = new Pass()) {
        float[] all =
            pass.infer(student.blocks(), pass.input(Batch.of(shape, some, mirrored)))
                .toFloatArray();
        int classes = all.length / some.size();
        for (int i = 0; i < all.length; i += classes) {
          logits.add(Arrays.copyOfRange(all, i, i + classes));
        }
      }
    }
    return logits;
  }

  /** The percentage of images whose largest logit is their label's. */
  static double accuracy(Student student, List<Example> examples) {
    List<float[]> logits = logits(student, examples, false);
    long right =
        IntStream.range(0, examples.size())
            .filter(i -> Logits.largest(Floats.widen(logits.get(i))) == examples.get(i).label())
            .count();
    return 100.0 * right / examples.size();
  }

  /**
   * The examples with the teacher's logits. These are computed once, not for each shifted copy,
   * since a teacher can cost more than the student's whole step. Where mirror images count as the
   * same, the teacher's two answers are averaged.
   */
  static List<Example> taught(Student teacher, List<Example> examples, boolean flip) {
    List<float[]> plain = logits(teacher, examples, false);
    List<float[]> mirrored = flip ? logits(teacher, examples, true) : plain;
    List<Example> taught = new ArrayList<>();
    for (int i = 0; i < examples.size(); i++) {
      float[] a = plain.get(i);
      float[] b = mirrored.get(i);
      float[] mean = Floats.generate(a.length, c -> (a[c] + b[c]) / 2);
      taught.add(new Example(examples.get(i).pixels(), examples.get(i).label(), mean));
    }
    return taught;
  }
}
