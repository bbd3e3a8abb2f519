package io.ffconv.he.internal.ring;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.util.Optional;

/**
 * Picks the kernels once for the JVM. Without C2 and hardware FMA the Vector API is emulated, and
 * is then far slower than the scalar twin.
 */
final class KernelChoice {
  private static final String PROPERTY = "ffconv.kernels";
  static final Kernels PREFERRED = choose();

  private KernelChoice() {}

  private static Kernels choose() {
    Optional<String> obstacle = obstacle();
    if (obstacle.isPresent()) {
      return scalarBecause(obstacle.get());
    }
    Kernels vector = loadVectorKernels();
    return vector.vectorBits() >= 128 ? vector : scalarBecause("this CPU has no 128-bit vectors");
  }

  private static Kernels scalarBecause(String reason) {
    System.err.println("warning: FFConv uses its scalar kernels, several times slower: " + reason);
    return Kernels.scalar();
  }

  private static Optional<String> obstacle() {
    if ("scalar".equals(System.getProperty(PROPERTY))) {
      return Optional.of("-D" + PROPERTY + "=scalar is set");
    }
    if (ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()) {
      return Optional.of("start Java with --add-modules jdk.incubator.vector");
    }
    if (ModuleLayer.boot().findModule("jdk.management").isEmpty()) {
      return Optional.of("the module jdk.management is needed to check the JIT compiler");
    }
    boolean stopsEarly =
        option("TieredCompilation").equals("true") && !option("TieredStopAtLevel").equals("4");
    if (!option("UseCompiler").equals("true") || stopsEarly) {
      return Optional.of("they need HotSpot's C2 compiler; remove -Xint or -XX:TieredStopAtLevel");
    }
    return option("UseFMA").equals("true")
        ? Optional.empty()
        : Optional.of("fused multiply-add is missing from this CPU, or switched off");
  }

  /** The value of a HotSpot option; empty on a JVM that lacks it. */
  private static String option(String name) {
    try {
      var bean = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      return bean == null ? "" : bean.getVMOption(name).getValue();
    } catch (IllegalArgumentException unknown) {
      return "";
    }
  }

  /** By name, so that the rest of the engine compiles and runs without the incubator module. */
  private static Kernels loadVectorKernels() {
    try {
      return Class.forName(Kernels.class.getPackageName() + ".VectorKernels")
          .asSubclass(Kernels.class)
          .getDeclaredConstructor()
          .newInstance();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the vector kernels are missing from this build", e);
    }
  }
}
