package io.ffconv.plan.internal;

import io.ffconv.InputException;
import io.ffconv.plan.internal.backend.CountingBackend;
import io.ffconv.plan.internal.backend.Counts;
import io.ffconv.plan.internal.backend.EncryptedBackend;
import io.ffconv.plan.internal.program.FetchedOperands;
import io.ffconv.plan.internal.program.Program;
import io.ffconv.plan.internal.program.ProgramRun;
import java.lang.ref.SoftReference;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;

/** Runs a program on encoded ciphertexts. One scorer serves all the threads of an executor. */
public final class Scorer {
  private final Program program;
  private final Supplier<EncryptedBackend<?>> backends;

  /**
   * Back ends own scratch memory: there are only as many as have run at once, and a large task may
   * take the memory of those that are idle.
   */
  private final Deque<SoftReference<EncryptedBackend<?>>> idle = new ArrayDeque<>();

  /** Decodes the keys, in one pass over the list. */
  public Scorer(Program program, List<byte[]> evaluationKeys, long plaintextCacheBytes) {
    this.program = program;
    int needed = program.keyCount();
    if (evaluationKeys.size() != needed) {
      throw new InputException(
          "the plan needs %d evaluation keys, and %d were given"
              .formatted(needed, evaluationKeys.size()));
    }
    backends =
        EngineFaults.refusing(
            "an evaluation key",
            () -> program.scheme().open(evaluationKeys, program.lanes(), plaintextCacheBytes));
  }

  /**
   * The whole program for one batch. Inputs are fetched as they are needed, some more than once.
   */
  public List<byte[]> score(int plainIndex, IntFunction<byte[]> inputs, Meter meter) {
    return withBackend(plainIndex, backend -> score(backend, inputs, meter));
  }

  private <C> List<byte[]> score(
      EncryptedBackend<C> backend, IntFunction<byte[]> inputs, Meter meter) {
    ProgramRun.Observer<C> observer =
        new ProgramRun.Observer<>() {
          @Override
          public void stepEnded(int step, Counts counts, long nanos, List<C> outputs) {
            meter.record(step, counts, nanos);
          }

          @Override
          public void progress(int step, Counts soFar) {
            meter.progress(step, soFar);
          }
        };
    return encodeAndRelease(
        backend,
        program.result(),
        ProgramRun.run(program, backend, id -> decode(backend, id, inputs.apply(id)), observer));
  }

  /** What a range of a step's atoms adds to each of its outputs. Ciphertexts go by their ids. */
  public Map<Integer, byte[]> run(
      int step, int from, int to, int plainIndex, IntFunction<byte[]> ciphertexts, Meter meter) {
    return withBackend(plainIndex, backend -> run(backend, step, from, to, ciphertexts, meter));
  }

  private <C> Map<Integer, byte[]> run(
      EncryptedBackend<C> backend,
      int step,
      int from,
      int to,
      IntFunction<byte[]> ciphertexts,
      Meter meter) {
    long start = System.nanoTime();
    CountingBackend<C> counting =
        new CountingBackend<>(backend, soFar -> meter.progress(step, soFar));
    FetchedOperands<C> operands =
        new FetchedOperands<>(
            backend,
            index -> {
              int id = program.operandId(step, index);
              return decode(backend, id, ciphertexts.apply(id));
            });
    Map<Integer, C> sums = program.steps().get(step).operation().run(counting, operands, from, to);
    operands.releaseAllBut(sums.values());
    Iterator<byte[]> encoded = encodeAndRelease(backend, step + 1, sums.values()).iterator();
    Map<Integer, byte[]> outputs = new TreeMap<>();
    sums.keySet().forEach(output -> outputs.put(program.id(step + 1, output), encoded.next()));
    meter.record(step, counting.counts(), System.nanoTime() - start);
    return outputs;
  }

  /** The sum of two terms of the ciphertext with this id. */
  public byte[] add(int plainIndex, int id, byte[] a, byte[] b) {
    return withBackend(plainIndex, backend -> add(backend, id, a, b));
  }

  private <C> byte[] add(EncryptedBackend<C> backend, int id, byte[] a, byte[] b) {
    List<C> terms = List.of(decode(backend, id, a), decode(backend, id, b));
    C sum = backend.add(terms.get(0), terms.get(1));
    terms.forEach(backend::release);
    return encodeAndRelease(backend, program.valueOf(id), List.of(sum)).get(0);
  }

  private <T> T withBackend(int plainIndex, Function<EncryptedBackend<?>, T> work) {
    EncryptedBackend<?> spare;
    synchronized (idle) {
      spare = idle.isEmpty() ? null : idle.pop().get();
    }
    EncryptedBackend<?> backend =
        (spare == null ? backends.get() : spare).forPlainIndex(plainIndex);
    T result =
        EngineFaults.refusing("an evaluation key or a ciphertext", () -> work.apply(backend));
    synchronized (idle) {
      idle.push(new SoftReference<>(backend));
    }
    return result;
  }

  private <C> C decode(EncryptedBackend<C> backend, int id, byte[] bytes) {
    C value = EngineFaults.refusing("a ciphertext", () -> backend.decode(bytes));
    if (!backend.sizeOf(value).equals(program.size(program.valueOf(id)))) {
      throw new InputException("ciphertext " + id + " is not what the plan expects there");
    }
    return value;
  }

  /** Releases last, since a step may give one value as several outputs. */
  private <C> List<byte[]> encodeAndRelease(
      EncryptedBackend<C> backend, int value, Collection<C> ciphertexts) {
    List<Integer> dropped = program.droppedBits(value);
    List<byte[]> encoded =
        ciphertexts.stream()
            .map(each -> dropped.isEmpty() ? backend.encode(each) : backend.encode(each, dropped))
            .toList();
    ciphertexts.forEach(backend::release);
    return encoded;
  }
}
