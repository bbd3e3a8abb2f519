package io.ffconv.job.internal.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.spark.SparkConf;
import org.apache.spark.serializer.KryoSerializer;

/** The Spark settings that the job wants. Each yields to the operator's own. */
public final class SparkSettings {
  private static final String EXECUTOR_OPTIONS = "spark.executor.extraJavaOptions";
  private static final Pattern COLLECTOR = Pattern.compile("-XX:\\+Use\\w+GC\\b");

  /** As submit.sh has them in local mode. Spark 4 adds the module itself; Spark 3.5 does not. */
  private static final String ENGINE_OPTIONS =
      "--add-modules=jdk.incubator.vector -XX:ObjectAlignmentInBytes=64"
          + " -XX:+IgnoreUnrecognizedVMOptions -XX:+UseTransparentHugePages "
          + jitOptions();

  private SparkSettings() {}

  /** The build copies them from scripts/jit.options. */
  private static String jitOptions() {
    try (InputStream in = SparkSettings.class.getResourceAsStream("jit.options")) {
      return new String(Objects.requireNonNull(in).readAllBytes(), UTF_8)
          .lines()
          .collect(Collectors.joining(" "));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** What is safe in an application that also does other work. */
  public static SparkConf forSharedApplication(SparkConf conf) {
    conf.setIfMissing("spark.serializer", KryoSerializer.class.getName());
    // Only longs and byte arrays are shuffled or broadcast, and Spark registers the rest itself.
    String registered = conf.get("spark.kryo.classesToRegister", "");
    conf.set(
        "spark.kryo.classesToRegister",
        (registered.isBlank() ? "" : registered + ",") + byte[][].class.getName());

    String own = conf.get(EXECUTOR_OPTIONS, "");
    String chosen = own + " " + conf.get("spark.executor.defaultJavaOptions", "");
    String engine = chosen.contains(ENGINE_OPTIONS) ? "" : ENGINE_OPTIONS;
    String collector =
        COLLECTOR.matcher(chosen).find() ? "" : "-XX:+UseG1GC -XX:G1HeapRegionSize=8m";
    return conf.set(EXECUTOR_OPTIONS, String.join(" ", engine, collector, own).strip());
  }

  /** For an application that is only this job. */
  static SparkConf forOwnApplication(SparkConf conf) {
    return forSharedApplication(conf)
        .setIfMissing("spark.kryo.registrationRequired", "true")
        // Ciphertexts and keys are as good as random.
        .setIfMissing("spark.broadcast.compress", "false")
        .setIfMissing("spark.shuffle.compress", "false")
        .setIfMissing("spark.shuffle.spill.compress", "false")
        // The heap is for the engine. Encoded keys are read once, so they may as well spill.
        .setIfMissing("spark.memory.fraction", "0.1")
        // Moving a task's input costs far less than leaving a core idle.
        .setIfMissing("spark.locality.wait", "0")
        // Heartbeats carry the progress of long tasks.
        .setIfMissing("spark.executor.heartbeatInterval", "5s")
        .setIfMissing("spark.ui.showConsoleProgress", "false");
  }
}
