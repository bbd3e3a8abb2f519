package io.ffconv.plan.internal.program;

import io.ffconv.he.internal.rlwe.ShortEncoding;
import io.ffconv.plan.internal.backend.CiphertextSize;
import io.ffconv.plan.internal.backend.Footprint;
import io.ffconv.plan.internal.layout.Lanes;
import io.ffconv.plan.internal.layout.Lazy;
import io.ffconv.plan.internal.operation.DryRun;
import io.ffconv.plan.internal.operation.Operation;
import io.ffconv.plan.internal.operation.PerCiphertext;
import io.ffconv.plan.internal.operation.Refresh;
import io.ffconv.plan.internal.operation.Slotwise;
import io.ffconv.plan.internal.scheme.BfvScheme;
import io.ffconv.plan.internal.scheme.Scheme;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * What runs for one batch and one plaintext modulus. A value is a list of ciphertexts: value 0 is
 * the client's, value i + 1 is what step i computes, and the last is the result. Numbering the
 * ciphertexts of all values in turn gives each an id.
 */
public final class Program {
  public static final int INPUT = 0;

  /** Bounds the work of checking a program, whatever it claims. */
  public static final int MAX_CIPHERTEXTS = 1 << 24;

  /** As many as a shard has room for. */
  public static final int MAX_INPUTS = 1 << 20;

  private final Scheme scheme;
  private final Lanes lanes;
  private final List<Step> steps;
  private final List<CiphertextSize> sizes = new ArrayList<>();
  private final int[] firstIds;
  private final int[] lastReaders;
  private final KeyList keys;
  private final List<Integer> droppedBits;
  private final List<Lazy<Footprint>> footprints = new ArrayList<>();

  /** A program whose result is stored whole. */
  public Program(Scheme scheme, int laneCount, int inputCiphertexts, List<Step> steps) {
    this(scheme, laneCount, inputCiphertexts, steps, List.of());
  }

  /** Throws {@link IllegalArgumentException}, naming the step, unless every step can run. */
  public Program(
      Scheme scheme,
      int laneCount,
      int inputCiphertexts,
      List<Step> steps,
      List<Integer> droppedBits) {
    this.droppedBits = List.copyOf(droppedBits);
    this.scheme = scheme;
    this.lanes = scheme.lanes(laneCount);
    this.steps = List.copyOf(steps);
    SizingBackend.require(!steps.isEmpty(), "it has no steps");
    SizingBackend.require(
        inputCiphertexts > 0 && inputCiphertexts <= MAX_INPUTS, "it has no input, or too much");
    firstIds = new int[steps.size() + 2];
    firstIds[1] = inputCiphertexts;
    lastReaders = new int[steps.size() + 1];
    Arrays.fill(lastReaders, -1);
    sizes.add(new CiphertextSize(2, scheme.inputLevel()));
    SizingBackend sizing = new SizingBackend(scheme, lanes);
    for (int i = 0; i < steps.size(); i++) {
      Step step = steps.get(i);
      try {
        admit(i, step, sizing);
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(
            "step " + i + " (" + step.name() + "): " + e.getMessage(), e);
      }
      footprints.add(new Lazy<>(() -> DryRun.of(step.operation(), false)));
    }
    for (int value = 0; value < result(); value++) {
      SizingBackend.require(lastReaders[value] >= 0, "no step reads value " + value);
    }
    lastReaders[result()] = steps.size();
    keys = sizing.keys.build();
    SizingBackend.require(
        droppedBits.isEmpty() || resultCanLoseItsBits(), "its result cannot lose those bits");
  }

  /** Partial sums would each be rounded, so the last step must write whole ciphertexts. */
  private boolean resultCanLoseItsBits() {
    CiphertextSize size = sizes.get(result());
    long bits =
        scheme.storedBytes(new CiphertextSize(1, size.level())) * Byte.SIZE / scheme.ringDegree();
    return scheme instanceof BfvScheme
        && steps.get(result() - 1).operation() instanceof PerCiphertext
        && droppedBits.size() == size.parts()
        && droppedBits.stream().allMatch(d -> ShortEncoding.canDrop(d, bits));
  }

  private void admit(int index, Step step, SizingBackend sizing) {
    Operation operation = step.operation();
    long operands = 0;
    for (int value : step.inputs()) {
      SizingBackend.require(
          value >= 0 && value <= index, "it reads value " + value + " before that is computed");
      operands += ciphertexts(value);
      lastReaders[value] = index;
    }
    SizingBackend.require(
        operands == operation.inputs(),
        "it takes " + operation.inputs() + " ciphertexts, and its values have " + operands);
    CiphertextSize operand = SizingBackend.common(step.inputs().stream().map(sizes::get).toList());
    SizingBackend.require(
        operand.level() == step.level(),
        "it is for " + step.level() + " primes, and its values have " + operand.level());
    SizingBackend.require(
        operation.outputs() > 0 && operation.outputs() < MAX_CIPHERTEXTS - firstIds[index + 1],
        "it leaves no ciphertext, or too many");
    SizingBackend.require(
        step.layout() == null || step.layout().ciphertexts() == operation.outputs(),
        "its layout is not that of its outputs");
    SizingBackend.require(
        step.seconds() >= 0 && Double.isFinite(step.seconds()), "its time is no number");
    // A direct square multiplies the message by a factor, which another branch would lack.
    SizingBackend.require(
        !(operation instanceof Slotwise slotwise && slotwise.circuit().squares())
            || steps.stream().allMatch(other -> other.inputs().size() == 1),
        "a direct square cannot stand in a program whose branches meet");
    sizes.add(SizingBackend.common(operation.run(sizing, unused -> operand)));
    firstIds[index + 2] = firstIds[index + 1] + operation.outputs();
  }

  public Scheme scheme() {
    return scheme;
  }

  public Lanes lanes() {
    return lanes;
  }

  public List<Step> steps() {
    return steps;
  }

  public KeyList keys() {
    return keys;
  }

  /** The value that is decrypted. */
  public int result() {
    return steps.size();
  }

  /** The low bits that each part of a value is stored without; empty if it is stored whole. */
  public List<Integer> droppedBits(int value) {
    return value == result() ? droppedBits : List.of();
  }

  public int ciphertexts(int value) {
    return firstIds[value + 1] - firstIds[value];
  }

  public CiphertextSize size(int value) {
    return sizes.get(value);
  }

  /** The last step that reads a value; for the result, one past the last step. */
  public int lastReader(int value) {
    return lastReaders[value];
  }

  /** The id of a value's ciphertext. The client's ciphertexts have their own indices for ids. */
  public int id(int value, int index) {
    return firstIds[value] + index;
  }

  public int valueOf(int id) {
    int found = Arrays.binarySearch(firstIds, id);
    return found >= 0 ? found : -found - 2;
  }

  /** The id of the ciphertext that a step's operation knows as operand {@code index}. */
  public int operandId(int step, int index) {
    int rest = index;
    for (int value : steps.get(step).inputs()) {
      if (rest < ciphertexts(value)) {
        return id(value, rest);
      }
      rest -= ciphertexts(value);
    }
    throw new IndexOutOfBoundsException(index);
  }

  public boolean isInput(int id) {
    return id < ciphertexts(INPUT);
  }

  /** A ciphertext as it is stored or shuffled. A seed stands for half of each of the client's. */
  public long storedBytes(int id) {
    CiphertextSize size = sizes.get(valueOf(id));
    long dropped = droppedBits(valueOf(id)).stream().mapToLong(bits -> bits).sum();
    return scheme.storedBytes(isInput(id) ? new CiphertextSize(1, size.level()) : size)
        - dropped * scheme.ringDegree() / Byte.SIZE;
  }

  public Footprint footprint(int step) {
    return footprints.get(step).get();
  }

  /** The compiler's estimate, for one batch and one plaintext modulus. */
  public double seconds() {
    return steps.stream().mapToDouble(Step::seconds).sum();
  }

  /** The decoded evaluation keys, which an executor holds once. */
  public long keyMemoryBytes() {
    return keys.levels().stream().mapToLong(scheme::keyMemoryBytes).sum()
        + scheme.refreshKeys().memoryBytes();
  }

  public int keyCount() {
    return keys.levels().size() + scheme.refreshKeys().count();
  }

  /** For one batch. Two ciphertexts share one. */
  public int bootstraps() {
    return steps.stream()
        .map(Step::operation)
        .filter(Refresh.class::isInstance)
        .mapToInt(Operation::atoms)
        .sum();
  }
}
