package io.ffconv.trainer;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;

/** The rules that turn a gradient into a step. Weight decay is decoupled, as in AdamW. */
enum Optimizer {
  /** Momentum made orthogonal for the filters of hidden layers, and Adam for everything else. */
  MUON,
  ADAM;

  private static final float MOMENTUM = 0.9f;
  private static final float SECOND_MOMENT_DECAY = 0.999f;
  private static final float ADAM_EPSILON = 1e-8f;

  /** Muon's steps have rows of norm 1 where Adam's have entries of size 1, so it needs more. */
  private static final double MUON_RATE_FACTOR = 10;

  /** Makes update number {@code update}, from 1, of the gradient's parameter. */
  void step(Pass.Gradient gradient, int update, double rate, double weightDecay) {
    Parameter parameter = gradient.parameter();
    float[] slope = gradient.values();
    float[] first = parameter.firstMoment();
    for (int i = 0; i < slope.length; i++) {
      first[i] += (1 - MOMENTUM) * (slope[i] - first[i]);
    }
    boolean orthogonal = this == MUON && gradient.filters() > 0;
    float[] direction = orthogonal ? muonDirection(gradient) : adamDirection(gradient, update);
    float length = (float) (orthogonal ? MUON_RATE_FACTOR * rate : rate);
    float kept = gradient.filters() > 0 ? (float) Math.exp(-length * weightDecay) : 1;
    float[] values = parameter.values();
    for (int i = 0; i < values.length; i++) {
      values[i] = kept * values[i] - length * direction[i];
    }
  }

  private static float[] adamDirection(Pass.Gradient gradient, int update) {
    float[] slope = gradient.values();
    float[] first = gradient.parameter().firstMoment();
    float[] second = gradient.parameter().secondMoment();
    float firstUnbias = (float) (1 / (1 - Math.pow(MOMENTUM, update)));
    float secondUnbias = (float) (1 / (1 - Math.pow(SECOND_MOMENT_DECAY, update)));
    float[] direction = new float[slope.length];
    for (int i = 0; i < slope.length; i++) {
      second[i] += (1 - SECOND_MOMENT_DECAY) * (slope[i] * slope[i] - second[i]);
      direction[i] =
          firstUnbias * first[i] / ((float) Math.sqrt(secondUnbias * second[i]) + ADAM_EPSILON);
    }
    return direction;
  }

  /** Nesterov momentum U S V' becomes about U V', by five quintic Newton-Schulz iterations. */
  private static float[] muonDirection(Pass.Gradient gradient) {
    float[] slope = gradient.values();
    float[] first = gradient.parameter().firstMoment();
    float[] ahead =
        Floats.generate(slope.length, i -> MOMENTUM * first[i] + (1 - MOMENTUM) * slope[i]);
    double norm = Math.sqrt(Floats.sumOfSquares(ahead));
    if (norm < Float.MIN_NORMAL) {
      return ahead;
    }
    int rows = gradient.filters();
    int columns = slope.length / rows;
    try (NDManager manager = Torch.newManager()) {
      NDArray matrix = manager.create(ahead, new Shape(rows, columns)).div((float) norm);
      NDArray x = rows > columns ? matrix.transpose() : matrix;
      for (int i = 0; i < 5; i++) {
        NDArray gram = x.matMul(x.transpose());
        x = x.mul(3.4445f).add(gram.matMul(gram).mul(2.0315f).sub(gram.mul(4.775f)).matMul(x));
      }
      return (rows > columns ? x.transpose().mul((float) Math.sqrt((double) rows / columns)) : x)
          .toFloatArray();
    }
  }
}
