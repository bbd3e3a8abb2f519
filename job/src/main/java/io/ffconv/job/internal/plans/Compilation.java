package io.ffconv.job.internal.plans;

import io.ffconv.InputException;
import io.ffconv.client.internal.Feedback;
import io.ffconv.client.internal.ImageInput;
import io.ffconv.compiler.internal.search.CompileOptions;
import io.ffconv.compiler.internal.search.Compiled;
import io.ffconv.compiler.internal.search.Planner;
import io.ffconv.inputs.internal.Image;
import io.ffconv.inputs.internal.ImageReader;
import io.ffconv.inputs.internal.Images;
import io.ffconv.model.internal.net.Shape;
import io.ffconv.model.internal.onnx.Imported;
import io.ffconv.model.internal.onnx.OnnxReader;
import io.ffconv.plan.internal.ClientPlan;
import io.ffconv.plan.internal.ServerPlan;
import io.ffconv.storage.internal.Header;
import io.ffconv.storage.internal.Kind;
import io.ffconv.storage.internal.Location;
import io.ffconv.storage.internal.PlanFiles;
import java.nio.file.Path;
import java.util.List;

/** Turns a model into the two files of a plan. */
public final class Compilation {
  /** The size of a dataset, unless the user gives another. */
  public static final long DEFAULT_IMAGES = 1000;

  /** How many typical inputs are read, unless the user says otherwise. */
  public static final int DEFAULT_CALIBRATION = 2000;

  private Compilation() {}

  /** Reads an ONNX model that expects (x - mean)/std, as one that takes x. */
  public static Imported readModel(Path model, double[] mean, double[] std, Feedback feedback) {
    Imported imported = OnnxReader.read(model);
    imported.notices().forEach(feedback::notice);
    return imported.normalized(mean, std);
  }

  /** The numbers of the first {@code most} of some typical inputs. */
  public static List<float[]> readCalibration(
      ImageInput typical, int most, Shape shape, Feedback feedback) {
    ImageInput first = new ImageInput(typical.source(), typical.options().withLimit(most));
    try (ImageReader reader = first.open(shape, feedback)) {
      return reader.next(most).stream().map(Image::values).toList();
    }
  }

  /** The names of a table's values, to which later tables are held; nothing for other inputs. */
  public static List<String> columnNames(ImageInput typical, Shape shape) {
    return typical.options().values()
        ? Images.columnNames(typical.source(), shape, typical.options())
        : List.of();
  }

  /** Plans the model that was read from a file, and writes the plan into the folder. */
  public static Compiled compile(
      Path model,
      Imported network,
      CompileOptions options,
      List<String> columnNames,
      Location folder,
      Feedback feedback) {
    for (String name : List.of(PlanFiles.SERVER, PlanFiles.CLIENT)) {
      Location file = folder.child(name);
      if (file.exists()
          && Header.peek(file)
              .filter(
                  header -> header.kind() == Kind.SERVER_PLAN || header.kind() == Kind.CLIENT_PLAN)
              .isEmpty()) {
        throw new InputException(file + " exists and is not a plan: choose another folder");
      }
    }
    Compiled compiled;
    try {
      compiled = Planner.compile(network, options);
    } catch (InputException e) {
      throw new InputException(model + ": " + e.getMessage(), e);
    }
    ServerPlan plan = named(compiled.plan(), columnNames);
    PlanFiles.write(folder, plan.encode(), plan.client().encode());
    compiled.notices().forEach(feedback::notice);
    return new Compiled(plan, compiled.notices(), compiled.warnings(), compiled.fit());
  }

  private static ServerPlan named(ServerPlan plan, List<String> columnNames) {
    ClientPlan client = plan.client();
    ClientPlan named =
        ClientPlan.of(
            plan.program(),
            client.coding().withColumnNames(columnNames),
            client.packing(),
            client.logits(),
            client.heads(),
            client.readout());
    return new ServerPlan(plan.packing(), named, plan.program(), plan.clear(), plan.origin());
  }
}
