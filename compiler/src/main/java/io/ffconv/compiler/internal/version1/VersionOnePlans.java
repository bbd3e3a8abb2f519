package io.ffconv.compiler.internal.version1;

import io.ffconv.compiler.internal.cost.BfvSteps;
import io.ffconv.compiler.internal.cost.TrialModuli;
import io.ffconv.model.internal.integer.IntegerLayer;
import io.ffconv.model.internal.integer.IntegerNetwork;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.plan.internal.ClientPlan;
import io.ffconv.plan.internal.Readout;
import io.ffconv.plan.internal.ServerPlan;
import io.ffconv.plan.internal.format.PlanInput;
import io.ffconv.plan.internal.layout.SlotSpace;
import io.ffconv.plan.internal.operation.Operation;
import io.ffconv.plan.internal.operation.Slotwise;
import io.ffconv.plan.internal.packing.ClientIm2Col;
import io.ffconv.plan.internal.packing.Packed;
import io.ffconv.plan.internal.program.Program;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Converts the plans of format version 1, which held a recipe for each layer in place of a program.
 * The program asks for the same slots and keys, so the plan's keys, datasets and results still
 * match.
 */
public final class VersionOnePlans {
  private VersionOnePlans() {}

  public static ClientPlan client(byte[] record) {
    return parse(record, VersionOneClient::read);
  }

  public static ServerPlan server(byte[] record) {
    return parse(record, VersionOnePlans::convert);
  }

  private static <T> T parse(byte[] record, Function<VersionOneFields, T> reader) {
    return PlanInput.refusingDamage(
        () -> {
          VersionOneFields in = new VersionOneFields(ByteBuffer.wrap(record));
          T plan = reader.apply(in);
          PlanInput.require(!in.buffer().hasRemaining(), "bytes follow its end");
          return plan;
        });
  }

  private static ServerPlan convert(VersionOneFields in) {
    String packing = in.text();
    ClientPlan client = VersionOneClient.read(in);
    in.number(client.imagesPerBatch(), client.imagesPerBatch());
    List<VersionOneLayer> recipes =
        Stream.generate(() -> VersionOneLayer.read(in))
            .limit(in.present(in.number(), 2 * Integer.BYTES))
            .toList();
    int[] levels = in.ints(1, Byte.MAX_VALUE);
    int[] slices = in.ints(1, Shape.MAX_SIZE);
    IntegerNetwork network = VersionOneNetwork.read(in);
    List<IntegerLayer> layers = network.layers();
    PlanInput.require(recipes.size() == layers.size(), "each layer needs one recipe");

    SlotSpace space = client.lanes().space();
    ClientIm2Col.Start start = recipes.get(0).packFirst(layers.get(0), space);
    VersionOneSequence sequence = new VersionOneSequence();
    Packed packed = start.packed();
    for (int i = 0; i < layers.size(); i++) {
      packed = i == 0 ? packed : recipes.get(i).pack(layers.get(i), space, packed.output());
      sequence.add(layers.get(i).name(), packed, recipes.get(i).followsPaper());
    }
    Program program = program(client, sequence.finish(), levels, slices);
    ServerPlan plan =
        ServerPlan.exact(
            packing,
            network.toGraph(),
            program,
            start.packing(),
            List.of(packed.output().layout()),
            (Readout.Exact) client.readout());
    PlanInput.require(
        Arrays.equals(plan.client().encode(), client.encode()),
        "its steps do not match its client plan");
    return plan;
  }

  private static Program program(
      ClientPlan client, List<VersionOneSequence.Entry> entries, int[] levels, int[] slices) {
    PlanInput.require(
        levels.length == entries.size() + 1
            && slices.length == entries.size()
            && levels[0] == client.scheme().inputLevel(),
        "the levels do not match the operations");
    BfvSteps steps = new BfvSteps(TrialModuli.of(client.parameters()));
    for (int i = 0; i < entries.size(); i++) {
      VersionOneSequence.Entry entry = entries.get(i);
      Operation operation =
          entry.operation() instanceof Slotwise circuit
              ? circuit.inSlices(slices[i])
              : entry.operation();
      steps.add(entry.layer(), List.of(steps.last()), operation, entry.layout());
      steps.dropTo(levels[i + 1]);
    }
    return steps.build(client.imagesPerBatch(), client.inputCiphertexts(), List.of());
  }
}
