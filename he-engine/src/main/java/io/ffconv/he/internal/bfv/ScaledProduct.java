package io.ffconv.he.internal.bfv;

import io.ffconv.he.internal.ring.Basis;
import io.ffconv.he.internal.ring.Modulus;
import io.ffconv.he.internal.ring.PrimeRing;
import java.util.Arrays;

/**
 * The scale-invariant product round(t/Q · a ⊗ b), after Halevi, Polyakov and Shoup. The tensor is
 * taken over the integers, with the help of auxiliary primes.
 */
final class ScaledProduct {
  private final Basis data;
  private final Basis auxiliary;
  private final long t;
  private final RowPool pool;

  ScaledProduct(Context context, int level, Modulus t, RowPool pool) {
    this.data = context.data(level);
    // The scaled tensor is at most t·N·Q/2: a quarter of the auxiliary product, so its lift is
    // exact.
    int degreeBits = Integer.numberOfTrailingZeros(context.degree());
    this.auxiliary = context.auxiliary(data.product().bitLength() + t.bits() + degreeBits + 1);
    this.t = t.value();
    this.pool = pool;
  }

  double[][][] square(Ciphertext a) {
    double[][][] extended = extend(a);
    double[][][] result = multiply(a, extended, a, extended);
    Arrays.stream(extended).forEach(pool::release);
    return result;
  }

  double[][][] multiply(Ciphertext a, Ciphertext b) {
    double[][][] extendedA = extend(a);
    double[][][] extendedB = extend(b);
    double[][][] result = multiply(a, extendedA, b, extendedB);
    Arrays.stream(extendedA).forEach(pool::release);
    Arrays.stream(extendedB).forEach(pool::release);
    return result;
  }

  private double[][][] multiply(
      Ciphertext a, double[][][] extendedA, Ciphertext b, double[][][] extendedB) {
    double[][][] result =
        tensor(
            data, new double[][][] {a.part(0), a.part(1)}, new double[][][] {b.part(0), b.part(1)});
    double[][][] extended = tensor(auxiliary, extendedA, extendedB);
    for (int part = 0; part < result.length; part++) {
      scaleDown(result[part], extended[part]);
      pool.release(extended[part]);
    }
    return result;
  }

  /** Both parts' centred lifts, modulo the auxiliary primes. */
  private double[][][] extend(Ciphertext a) {
    double[][][] extended = pool.take(2, auxiliary.size());
    double[][] terms = pool.take(data.terms());
    for (int part = 0; part < 2; part++) {
      data.toTerms(a.part(part), 0, 1, terms);
      for (int j = 0; j < auxiliary.size(); j++) {
        data.liftToNtt(terms, auxiliary.ring(j), extended[part][j]);
      }
    }
    pool.release(terms);
    return extended;
  }

  private double[][][] tensor(Basis basis, double[][][] a, double[][][] b) {
    double[][][] out = pool.take(3, basis.size());
    for (int i = 0; i < basis.size(); i++) {
      PrimeRing ring = basis.ring(i);
      double[][] left = {a[0][i], a[1][i]};
      double[][] right = {b[1][i], b[0][i]};
      ring.multiplyAdd(a[0][i], b[0][i], ring.zero(), out[0][i]);
      ring.dot(left, right, 2, ring.zero(), out[1][i]);
      ring.multiplyAdd(a[1][i], b[1][i], ring.zero(), out[2][i]);
    }
    return out;
  }

  /** x = (t·x − [t·x]_Q)/Q, found modulo the auxiliary primes and lifted back. */
  private void scaleDown(double[][] x, double[][] extended) {
    double[][] remainder = pool.take(data.terms());
    double[][] quotient = pool.take(auxiliary.terms());
    data.toTerms(x, 0, t, remainder);
    for (int j = 0; j < auxiliary.size(); j++) {
      PrimeRing ring = auxiliary.ring(j);
      Modulus b = ring.modulus();
      long scale = b.multiply(b.inverse(b.reduce(data.product())), auxiliary.cofactorInverse(j));
      ring.inverse(extended[j], b.multiply(scale, t), quotient[j]);
      data.lift(remainder, ring, -scale, quotient[j], quotient[j]);
    }
    auxiliary.findOverflow(quotient);
    for (int i = 0; i < data.size(); i++) {
      auxiliary.liftToNtt(quotient, data.ring(i), x[i]);
    }
    pool.release(quotient);
    pool.release(remainder);
  }
}
