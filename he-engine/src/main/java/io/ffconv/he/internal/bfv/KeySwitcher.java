package io.ffconv.he.internal.bfv;

import io.ffconv.he.internal.bfv.EvaluationKeys.RotationKey;
import io.ffconv.he.internal.ring.Basis;
import io.ffconv.he.internal.ring.PrimeRing;
import io.ffconv.he.internal.ring.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Hybrid key switching: splits a polynomial into centred digits, takes their dot product with a
 * key, and divides by the special primes if there are any. The digits serve all the keys of one
 * call.
 */
final class KeySwitcher {
  private final Context context;
  private final RowPool pool;

  KeySwitcher(Context context, RowPool pool) {
    this.context = context;
    this.pool = pool;
  }

  double[][][] relinearize(Ciphertext a, SwitchingKey key) {
    return switchKeys(a.part(2), List.of(key), a.part(0), a.part(1)).get(0);
  }

  /** Switches first and permutes after, so that only the result is permuted and not every digit. */
  List<double[][][]> rotate(Ciphertext a, List<RotationKey> keys) {
    List<double[][][]> results =
        switchKeys(a.part(1), keys.stream().map(RotationKey::key).toList(), a.part(0), null);
    double[][] spare = pool.take(1);
    for (int k = 0; k < keys.size(); k++) {
      for (double[][] part : results.get(k)) {
        for (int i = 0; i < part.length; i++) {
          double[] permuted = spare[0];
          Rows.permute(part[i], keys.get(k).sources(), permuted);
          spare[0] = part[i];
          part[i] = permuted;
        }
      }
    }
    pool.release(spare);
    return results;
  }

  /** For each key, the two parts that stand for x·s', plus (first, second). */
  private List<double[][][]> switchKeys(
      double[][] x, List<SwitchingKey> keys, double[][] first, double @Nullable [][] second) {
    int level = x.length;
    List<PrimeRing> rings = context.keyRings(level);
    boolean divides = rings.size() > level;
    List<double[][][]> sums = new ArrayList<>();
    keys.forEach(key -> sums.add(pool.take(2, rings.size())));

    Digits digits = new Digits(x);
    for (int i = 0; i < rings.size(); i++) {
      PrimeRing ring = rings.get(i);
      double[][] lifted = digits.liftTo(i, ring);
      for (int k = 0; k < keys.size(); k++) {
        for (int part = 0; part < 2; part++) {
          double[][] addends = part == 0 ? first : second;
          double[] addend = divides || addends == null ? ring.zero() : addends[i];
          double[][] key = keys.get(k).digits(part, i, level);
          ring.dot(lifted, key, lifted.length, addend, sums.get(k)[part][i]);
        }
      }
    }
    digits.release();

    if (divides) {
      for (double[][][] sum : sums) {
        sum[0] = dropSpecial(sum[0], level, first);
        sum[1] = dropSpecial(sum[1], level, second);
      }
    }
    return sums;
  }

  private double[][] dropSpecial(double[][] x, int level, double @Nullable [][] addend) {
    Rescaler.divide(x, context.data(level), context.special(), addend, x, pool);
    pool.release(Arrays.copyOfRange(x, level, x.length));
    return Arrays.copyOf(x, level);
  }

  /** The digits of one polynomial, lifted to one prime at a time so that they stay in the cache. */
  private final class Digits {
    private final int width = context.parameters().digitPrimes();
    private final double[][] x;
    private final Basis[] bases;
    private final double[][][] terms;
    private final double[][] scratch;

    Digits(double[][] x) {
      int count = context.parameters().digits(x.length);
      this.x = x;
      this.bases = new Basis[count];
      this.terms = new double[count][][];
      this.scratch = pool.take(count);
      for (int j = 0; j < count; j++) {
        bases[j] = context.dataRange(j * width, Math.min(x.length, (j + 1) * width));
        terms[j] = pool.take(bases[j].terms());
        bases[j].toTerms(x, j * width, 1, terms[j]);
      }
    }

    /** Every digit in NTT form, until the next call. Modulo its own primes a digit is x itself. */
    double[][] liftTo(int prime, PrimeRing ring) {
      double[][] lifted = scratch.clone();
      for (int j = 0; j < lifted.length; j++) {
        if (prime < x.length && prime / width == j) {
          lifted[j] = x[prime];
        } else {
          bases[j].liftToNtt(terms[j], ring, lifted[j]);
        }
      }
      return lifted;
    }

    void release() {
      Arrays.stream(terms).forEach(pool::release);
      pool.release(scratch);
    }
  }
}
