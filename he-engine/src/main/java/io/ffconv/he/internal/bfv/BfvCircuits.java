package io.ffconv.he.internal.bfv;

import io.ffconv.he.internal.circuit.Circuit;
import io.ffconv.he.internal.ring.Basis;
import io.ffconv.he.internal.ring.Modulus;
import io.ffconv.he.internal.rlwe.CircuitRunner;
import io.ffconv.he.internal.rlwe.MalformedDataException;
import io.ffconv.he.internal.rlwe.RowPool;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Circuits under BFV, where the square is the direct product t·(c ⊗ c). If the phase x is (Q/t)·f·m
 * + e, then t·x ≡ t·e modulo Q and t·e ≡ −Q·f·m modulo t, so t·x² is (Q/t)·(−Q·f²)·m² + t·e². The
 * multiplication by t is put off until the outputs are stored.
 */
final class BfvCircuits {
  private final BfvContext context;
  private final int modulusIndex;
  private final Modulus t;
  private final RowPool pool;

  BfvCircuits(BfvContext context, int modulusIndex, RowPool pool) {
    this.context = context;
    this.modulusIndex = modulusIndex;
    this.t = context.plainRing(modulusIndex).modulus();
    this.pool = pool;
  }

  void run(Circuit circuit, List<Ciphertext> inputs, int parts, List<@Nullable Ciphertext> sums) {
    Basis data = context.data(inputs.get(0).level());
    boolean squares = circuit.squares();
    long q = t.reduce(data.product());
    long factor = inputs.get(0).factor();
    long finalFactor = squares ? t.multiply(-q, t.multiply(factor, factor)) : factor;
    List<Ciphertext> outputs = prepare(sums, data.size(), squares ? 3 : parts, finalFactor);
    long before = t.multiply(q, factor);
    long after = t.multiply(q, finalFactor);
    CircuitRunner.run(
        context,
        circuit,
        data.rings(),
        inputs,
        outputs,
        p -> new ScaledConstants(t, p, p.inverse(t.value()), before, after, squares));
  }

  /** Checks every sum before it changes any, then fills in the missing ones. */
  private List<Ciphertext> prepare(
      List<@Nullable Ciphertext> sums, int level, int parts, long factor) {
    for (Ciphertext sum : sums) {
      if (sum != null && (sum.level() != level || sum.parts() < parts || sum.factor() != factor)) {
        throw new MalformedDataException("a sum differs from the output in level, parts or factor");
      }
    }
    List<Ciphertext> outputs = new ArrayList<>();
    for (int i = 0; i < sums.size(); i++) {
      Ciphertext sum = sums.get(i);
      if (sum == null) {
        sum = new Ciphertext(context, modulusIndex, factor, pool.zeros(parts, level));
        sums.set(i, sum);
      }
      outputs.add(sum);
    }
    return outputs;
  }

  /** The constants modulo p, where Q·f modulo t is {@code before} the square and {@code after}. */
  private record ScaledConstants(
      Modulus t, Modulus p, long overT, long before, long after, boolean squares)
      implements CircuitRunner.Constants {
    /** round(Q·f·b/t) = −[Q·f·b]_t/t, and after the square that over t once more. */
    @Override
    public long bias(BigInteger value, boolean squared) {
      long rounded = p.multiply(-t.multiply(t.reduce(value), squared ? after : before), overT);
      return squared ? p.multiply(rounded, overT) : rounded;
    }

    @Override
    public long outputScale() {
      return squares ? p.reduce(t.value()) : 1;
    }
  }
}
