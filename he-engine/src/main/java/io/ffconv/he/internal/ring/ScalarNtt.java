package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.Rows.FIRST;

/** The scalar twin of the vector transform: {@link LongNtt} on a copy of the row. */
final class ScalarNtt implements Transform {
  private static final ThreadLocal<long[]> SCRATCH = ThreadLocal.withInitial(() -> new long[0]);

  private final Modulus modulus;
  private final int degree;
  private final LongNtt ntt;

  ScalarNtt(Modulus modulus, int degree) {
    this.modulus = modulus;
    this.degree = degree;
    this.ntt = new LongNtt(modulus, degree);
  }

  @Override
  public void forward(double[] in, double[] out) {
    long[] a = scratch();
    for (int i = 0; i < degree; i++) {
      a[i] = ScalarKernels.reduce(modulus, (long) in[FIRST + i]);
    }
    ntt.forward(a);
    for (int i = 0; i < degree; i++) {
      out[FIRST + NttOrder.position(i)] = (double) a[i];
      a[i] = 0; // the row may be a secret
    }
  }

  @Override
  public void inverse(double[] in, long scale, double[] out) {
    long[] a = scratch();
    for (int i = 0; i < degree; i++) {
      a[i] = (long) in[FIRST + NttOrder.position(i)];
    }
    ntt.inverse(a, scale);
    for (int i = 0; i < degree; i++) {
      out[FIRST + i] = (double) a[i];
      a[i] = 0;
    }
  }

  private long[] scratch() {
    if (SCRATCH.get().length < degree) {
      SCRATCH.set(new long[degree]);
    }
    return SCRATCH.get();
  }
}
