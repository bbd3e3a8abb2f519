package io.ffconv.he.internal.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The kernels under other JVM options, each in a JVM of its own. */
class KernelChoiceTest {
  private static final String MODULE = "--add-modules=jdk.incubator.vector";

  @ParameterizedTest
  @CsvSource({"512, -XX:UseAVX=3", "256, -XX:UseAVX=2", "128, -XX:MaxVectorSize=16"})
  void compiledKernelsAreRightAndAllocateNothing(int bits, String option) throws Exception {
    assumeTrue(Kernels.preferred().vectorBits() >= bits, "this CPU has no such vectors");
    List<String> options =
        new ArrayList<>(List.of(MODULE, "-XX:+IgnoreUnrecognizedVMOptions", option));
    ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(argument -> argument.startsWith("-XX:Compile"))
        .forEach(options::add);

    assertThat(run(options))
        .contains("bits=" + bits + " allocated=0 agrees=true")
        .doesNotContain("scalar");
  }

  @ParameterizedTest
  @CsvSource({
    "-Xss1m, --add-modules jdk.incubator.vector",
    MODULE + " -XX:TieredStopAtLevel=1, C2 compiler",
    MODULE + " -XX:-UseFMA, fused multiply-add",
    MODULE + " -Dffconv.kernels=scalar, ffconv.kernels"
  })
  void anUnfitJvmGetsTheTwinAndOneWarning(String options, String remedy) throws Exception {
    assumeTrue(Kernels.preferred().vectorized(), "this JVM is unfit for a reason of its own");
    assertThat(run(List.of(options.split(" ", -1))))
        .contains("bits=0 allocated=0", remedy)
        .containsOnlyOnce("scalar kernels");
  }

  private static String run(List<String> options) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(options);
    command.addAll(
        List.of("-cp", System.getProperty("java.class.path"), CompiledKernels.class.getName()));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }
}
