package io.ffconv.job.internal.spark;

import java.util.regex.Pattern;
import org.apache.spark.SparkConf;
import org.apache.spark.serializer.KryoSerializer;

/** The Spark settings that the job wants. Each yields to the operator's own. */
public final class SparkSettings {
  private static final String EXECUTOR_OPTIONS = "spark.executor.extraJavaOptions";
  private static final Pattern COLLECTOR = Pattern.compile("-XX:\\+Use\\w+GC\\b");

  private SparkSettings() {}

  /** What is safe in an application that also does other work. */
  public static SparkConf forSharedApplication(SparkConf conf) {
    conf.setIfMissing("spark.serializer", KryoSerializer.class.getName());
    // Only longs and byte arrays are shuffled or broadcast, and Spark registers the rest itself.
    String registered = conf.get("spark.kryo.classesToRegister", "");
    conf.set(
        "spark.kryo.classesToRegister",
        (registered.isBlank() ? "" : registered + ",") + byte[][].class.getName());

    String options = conf.get(EXECUTOR_OPTIONS, "");
    String chosen = options + " " + conf.get("spark.executor.defaultJavaOptions", "");
    if (!chosen.contains("jdk.incubator.vector")) {
      options += " --add-modules=jdk.incubator.vector"; // Spark 4 adds it; Spark 3.5 does not.
    }
    if (!COLLECTOR.matcher(chosen).find()) {
      options += " -XX:+UseParallelGC";
    }
    return conf.set(EXECUTOR_OPTIONS, options.strip());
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
        .setIfMissing("spark.ui.showConsoleProgress", "false");
  }
}
