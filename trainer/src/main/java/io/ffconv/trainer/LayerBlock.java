package io.ffconv.trainer;

import io.ffconv.model.internal.graph.Affine;
import io.ffconv.model.internal.net.Linear;
import io.ffconv.model.internal.net.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * An affine node in the form that trains well. With z the sum of its terms and the offset, it gives
 * unit (scale (z - mean) / sqrt(variance + EPSILON) + shift) for each channel. While learning, a
 * hidden block takes the mean and variance from the batch.
 *
 * @param hidden false for an output, which nothing else reads
 * @param unit 1, unless this is an output of unusual size
 * @param offset the part of the bias that differs within a channel; empty if there is none
 */
record LayerBlock(
    String name,
    List<Filters> terms,
    boolean hidden,
    float unit,
    Parameter scale,
    Parameter shift,
    float[] mean,
    float[] variance,
    float[] offset)
    implements StudentBlock {
  static final float EPSILON = 1e-5f;

  Shape output() {
    return terms.get(0).geometry().output();
  }

  @Override
  public List<Integer> inputs() {
    return terms.stream().map(Filters::input).toList();
  }

  @Override
  public Affine export() {
    int area = output().area();
    double[] gain = new double[mean.length];
    Arrays.setAll(
        gain, c -> unit * (scale.values()[c] / Math.sqrt(variance[c] + (double) EPSILON)));
    double[] bias = new double[output().size()];
    for (int i = 0; i < bias.length; i++) {
      int c = i / area;
      double constant = (offset.length == 0 ? 0.0 : offset[i]) - mean[c];
      bias[i] = (double) unit * shift.values()[c] + gain[c] * constant;
    }
    List<Affine.Term> folded = new ArrayList<>();
    for (Filters term : terms) {
      int size = term.geometry().filterSize();
      double[] weights = new double[term.weights().values().length];
      Arrays.setAll(weights, i -> term.weights().values()[i] * gain[i / size]);
      if (term.centre().length > 0) {
        double[] atCentre =
            new Linear(name, term.geometry(), weights, new double[bias.length])
                .apply(Floats.widen(term.centre()));
        Arrays.setAll(bias, i -> bias[i] - atCentre[i]);
      }
      folded.add(new Affine.Term(term.input(), term.geometry(), weights));
    }
    return new Affine(name, folded, bias);
  }

  @Override
  public LayerBlock keepChannels(int[] kept) {
    int channels = mean.length;
    return new LayerBlock(
        name,
        terms.stream().map(term -> term.keepOutputs(kept)).toList(),
        hidden,
        unit,
        scale.keepChannels(channels, 1, kept),
        shift.keepChannels(channels, 1, kept),
        Floats.keepChannels(mean, channels, 1, kept),
        Floats.keepChannels(variance, channels, 1, kept),
        Floats.keepChannels(offset, channels, output().area(), kept));
  }

  /** The block after some values have lost all but the given channels. */
  LayerBlock keepInputs(BitSet values, int[] kept) {
    List<Filters> narrower =
        terms.stream()
            .map(term -> values.get(term.input()) ? term.keepInputs(kept) : term)
            .toList();
    return new LayerBlock(name, narrower, hidden, unit, scale, shift, mean, variance, offset);
  }
}
