package io.ffconv.he.internal.bfv;

import io.ffconv.he.internal.ring.Basis;
import io.ffconv.he.internal.ring.Modulus;
import io.ffconv.he.internal.ring.PrimeRing;
import org.jspecify.annotations.Nullable;

/** Divides by some of a polynomial's primes and rounds to nearest: (x − [x]_P)/P. */
final class Rescaler {
  private Rescaler() {}

  /**
   * out = addend + round(x/P), all in NTT form. {@code x} has the rows of {@code kept} and then
   * those of {@code dropped}, whose product is P. Each row is transformed once, however many are
   * dropped.
   */
  static void divide(
      double[][] x,
      Basis kept,
      Basis dropped,
      double @Nullable [][] addend,
      double[][] out,
      RowPool pool) {
    double[][] terms = pool.take(dropped.terms());
    double[][] remainder = pool.take(1);
    dropped.toTerms(x, kept.size(), 1, terms);
    for (int i = 0; i < kept.size(); i++) {
      PrimeRing ring = kept.ring(i);
      Modulus q = ring.modulus();
      double inverse = (double) q.inverse(q.reduce(dropped.product()));
      dropped.liftToNtt(terms, ring, remainder[0]);
      ring.combine(
          new double[][] {x[i], remainder[0]},
          new double[] {inverse, -inverse},
          addend == null ? ring.zero() : addend[i],
          out[i]);
    }
    pool.release(remainder);
    pool.release(terms);
  }
}
