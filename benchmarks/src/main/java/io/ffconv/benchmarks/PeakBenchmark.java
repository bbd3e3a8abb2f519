package io.ffconv.benchmarks;

import java.util.function.DoubleUnaryOperator;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The most that a core can multiply: independent fused multiply-adds on registers. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH calls the setup method
public class PeakBenchmark {
  static final int MULTIPLY_ADDS = 80_000;

  private DoubleUnaryOperator loop;
  private double seed = 1;

  @Setup
  public void setUp() throws ReflectiveOperationException {
    loop =
        Class.forName(PeakBenchmark.class.getPackageName() + ".VectorPeak")
            .asSubclass(DoubleUnaryOperator.class)
            .getDeclaredConstructor()
            .newInstance();
  }

  @Benchmark
  public void multiplyAdds() {
    seed = 1 / loop.applyAsDouble(seed) + 1;
  }
}
