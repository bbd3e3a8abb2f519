package io.ffconv.compiler.internal.cost;

import io.ffconv.plan.internal.backend.Footprint;
import io.ffconv.plan.internal.layout.Layout;
import io.ffconv.plan.internal.operation.Action;
import io.ffconv.plan.internal.operation.DryRun;
import io.ffconv.plan.internal.operation.Operation;
import io.ffconv.plan.internal.operation.PerCiphertext;
import io.ffconv.plan.internal.operation.Slotwise;
import io.ffconv.plan.internal.program.Program;
import io.ffconv.plan.internal.program.Step;
import io.ffconv.plan.internal.scheme.BfvScheme;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes a BFV program step by step, with the time and the bound on the noise of each. */
public final class BfvSteps {
  private record State(int parts, int level, double noise) {}

  private final TrialModuli moduli;
  private final CostModel cost;
  private final NoiseModel noise;
  private final List<State> values = new ArrayList<>();
  private final List<Step> steps = new ArrayList<>();

  private final IdentityHashMap<Operation, Footprint> footprints;

  public BfvSteps(TrialModuli moduli) {
    this(moduli, new IdentityHashMap<>());
  }

  /** A search that tries many moduli on the same operations keeps their {@code footprints}. */
  public BfvSteps(TrialModuli moduli, IdentityHashMap<Operation, Footprint> footprints) {
    this.footprints = footprints;
    this.moduli = moduli;
    cost = new CostModel(moduli);
    noise = new NoiseModel(moduli);
    values.add(new State(2, moduli.levels(), noise.fresh()));
  }

  /** The value that was computed last. */
  public int last() {
    return steps.size();
  }

  /** Appends an operation that drops no primes, and returns the value that it computes. */
  public int add(String layer, List<Integer> inputs, Operation operation, @Nullable Layout layout) {
    State in = values.get(inputs.get(0));
    boolean fresh = inputs.equals(List.of(Program.INPUT));
    Footprint footprint =
        footprints.computeIfAbsent(operation, unknown -> DryRun.of(unknown, fresh));
    // Slices only reorder a sum, so the noise is that of the circuit as a whole.
    Footprint whole =
        operation instanceof Slotwise circuit && circuit.slices() > 1
            ? DryRun.of(circuit.inSlices(1), fresh)
            : footprint;
    double worst =
        inputs.stream().mapToDouble(value -> values.get(value).noise).max().orElseThrow();
    State out =
        new State(footprint.partsAfter(in.parts), in.level, noise.after(whole, in.level, worst));
    return append(
        layer, inputs, operation, layout, out, cost.seconds(footprint, in.parts, in.level, fresh));
  }

  /** Switches the last value down to {@code level} primes, unless it is there already. */
  public void dropTo(int level) {
    State in = values.get(last());
    if (level < 1 || level > in.level) {
      throw new IllegalArgumentException("primes can only be dropped");
    } else if (level < in.level) {
      Step before = steps.get(last() - 1);
      int count = before.operation().outputs();
      append(
          before.layer(),
          List.of(last()),
          new PerCiphertext(count, new Action.Drop(level)),
          before.layout(),
          new State(in.parts, level, noise.afterDrop(in.noise, in.parts, in.level, level)),
          cost.dropSeconds((long) count * in.parts, in.level, level));
    }
  }

  /** The fewest primes on which the last value still decrypts. */
  public int lowestLevel() {
    State in = values.get(last());
    return noise.lowestLevel(in.noise, in.parts, in.level);
  }

  public boolean decrypts() {
    State result = values.get(last());
    return noise.decrypts(result.level, result.noise);
  }

  /** For one batch, under all plaintext moduli. */
  public double seconds() {
    return steps.stream().mapToDouble(Step::seconds).sum() * moduli.plainModuli().size();
  }

  /** The program, with a result that is stored without the bits that decryption can spare. */
  public Program buildWithShortResult(int lanes, int inputCiphertexts) {
    State result = values.get(last());
    return build(
        lanes,
        inputCiphertexts,
        steps.get(last() - 1).operation() instanceof PerCiphertext
            ? noise.spareBits(result.noise, result.parts, result.level)
            : List.of());
  }

  /** The program, with a result that is stored without these low bits of each part, if any. */
  public Program build(int lanes, int inputCiphertexts, List<Integer> droppedBits) {
    return new Program(
        new BfvScheme(moduli.secured()), lanes, inputCiphertexts, steps, droppedBits);
  }

  private int append(
      String layer,
      List<Integer> inputs,
      Operation operation,
      @Nullable Layout layout,
      State out,
      double seconds) {
    steps.add(
        new Step(
            layer,
            inputs,
            operation,
            values.get(inputs.get(0)).level,
            layout,
            seconds,
            noise.bitsLeft(out.level, out.noise)));
    values.add(out);
    return last();
  }
}
