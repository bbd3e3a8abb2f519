package io.ffconv.plan.internal;

import io.ffconv.InputException;
import io.ffconv.he.internal.bfv.Ciphertext;
import io.ffconv.he.internal.bfv.CiphertextCodec;
import io.ffconv.he.internal.bfv.Context;
import io.ffconv.he.internal.bfv.EvaluationKeys;
import io.ffconv.he.internal.bfv.Evaluator;
import io.ffconv.he.internal.packing.backend.Backend;
import io.ffconv.he.internal.packing.backend.BfvBackend;
import io.ffconv.he.internal.packing.backend.CountingBackend;
import io.ffconv.he.internal.packing.backend.MultiplierCache;
import io.ffconv.he.internal.packing.step.Inputs;
import io.ffconv.plan.internal.program.Program;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntFunction;

/** Runs a plan on encoded ciphertexts. One scorer serves all the threads of an executor. */
public final class Scorer {
  private final Program program;
  private final Context context;
  private final EvaluationKeys keys;
  private final MultiplierCache cache;

  /** Evaluators own scratch memory, so there are only as many as have run at once. */
  private final Deque<Evaluator> idle = new ArrayDeque<>();

  /** Decodes the keys, in one pass over the list. */
  public Scorer(ServerPlan plan, List<byte[]> evaluationKeys, long plaintextCacheBytes) {
    program = plan.program();
    if (evaluationKeys.size() != plan.client().evaluationKeyCount()) {
      throw new InputException(
          "the plan needs %d evaluation keys, and %d were given"
              .formatted(plan.client().evaluationKeyCount(), evaluationKeys.size()));
    }
    context = new Context(plan.client().parameters());
    keys =
        EngineFaults.refusing(
            "an evaluation key", () -> new EvaluationKeys(context, evaluationKeys));
    cache = new MultiplierCache(plaintextCacheBytes);
  }

  /**
   * The whole network for one batch. Inputs are fetched as they are needed, some more than once.
   */
  public List<byte[]> score(int modulus, IntFunction<byte[]> inputs, Meter meter) {
    return withEvaluator(
        modulus,
        evaluator ->
            program
                .run(
                    backend(evaluator, modulus),
                    decoding(evaluator, 0, inputs),
                    (stage, counts, nanos, outputs) -> meter.record(stage, counts, nanos))
                .stream()
                .map(this::encode)
                .toList());
  }

  /** What one unit adds to each of its outputs. */
  public Map<Integer, byte[]> run(
      WorkUnit unit, int modulus, IntFunction<byte[]> inputs, Meter meter) {
    return withEvaluator(
        modulus,
        evaluator -> {
          long start = System.nanoTime();
          CountingBackend<Ciphertext> backend = new CountingBackend<>(backend(evaluator, modulus));
          Inputs<Ciphertext> source = decoding(evaluator, unit.stage(), inputs);
          Map<Integer, byte[]> outputs = new TreeMap<>();
          program
              .steps()
              .get(unit.stage())
              .step()
              .run(backend, source, unit.from(), unit.to())
              .forEach((output, value) -> outputs.put(output, encode(value)));
          meter.record(unit.stage(), backend.counts(), System.nanoTime() - start);
          return outputs;
        });
  }

  /** The sum of two partial results. */
  public byte[] add(int modulus, byte[] a, byte[] b) {
    return withEvaluator(
        modulus, evaluator -> encode(evaluator.add(decode(evaluator, a), decode(evaluator, b))));
  }

  private <T> T withEvaluator(int modulus, Function<Evaluator, T> work) {
    Evaluator spare;
    synchronized (idle) {
      spare = idle.poll();
    }
    Evaluator evaluator =
        spare == null ? new Evaluator(context, modulus, keys) : spare.forModulus(modulus);
    T result = work.apply(evaluator);
    synchronized (idle) {
      idle.push(evaluator);
    }
    return result;
  }

  private Backend<Ciphertext> backend(Evaluator evaluator, int modulus) {
    long plainModulus = program.moduli().plainModuli().get(modulus);
    return new BfvBackend(evaluator, plainModulus, program.lanes(), cache);
  }

  private Inputs<Ciphertext> decoding(Evaluator evaluator, int stage, IntFunction<byte[]> encoded) {
    Program.Scheduled step = program.steps().get(stage);
    return new Inputs<>() {
      @Override
      public Ciphertext get(int index) {
        Ciphertext value = decode(evaluator, encoded.apply(index));
        if (value.level() != step.level() || value.parts() != step.operation().parts()) {
          throw new InputException("ciphertext " + index + " is not what the plan expects there");
        }
        return value;
      }

      @Override
      public void done(Ciphertext value) {
        evaluator.recycle(value);
      }
    };
  }

  private static Ciphertext decode(Evaluator evaluator, byte[] bytes) {
    return EngineFaults.refusing("a ciphertext", () -> evaluator.decode(bytes));
  }

  private byte[] encode(Ciphertext value) {
    return CiphertextCodec.encode(context, value);
  }
}
