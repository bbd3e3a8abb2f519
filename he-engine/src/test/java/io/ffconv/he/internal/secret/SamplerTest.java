package io.ffconv.he.internal.secret;

import static io.ffconv.he.internal.ring.Rows.FIRST;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.ffconv.he.internal.ring.Kernels;
import io.ffconv.he.internal.ring.KeyStream;
import io.ffconv.he.internal.ring.PlainRing;
import io.ffconv.he.internal.ring.PrimeRing;
import io.ffconv.he.internal.ring.Primes;
import io.ffconv.he.internal.ring.Rows;
import java.util.Arrays;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Secret samplers cannot be seeded, so each tolerance is at least six deviations wide. */
class SamplerTest {
  private static final int SAMPLES = 1 << 20;

  private final double[] row = Rows.allocate(SAMPLES);
  private final Sampler sampler = new Sampler();

  @Test
  void secretsAreUniformlyTernary() {
    sampler.ternary(row);
    assertThat(samples().distinct()).containsExactlyInAnyOrder(-1.0, 0.0, 1.0);
    assertFrequencies(-1, 1, value -> 1.0 / 3);
    assertUncorrelated(2.0 / 3);
  }

  @Test
  void errorsAreCentredBinomialAndAtLeastAsWideAsTheStandardAsks() {
    sampler.error(row);
    assertFrequencies(-11, 11, SamplerTest::binomial);
    assertThat(Math.sqrt(mean(samples().map(e -> e * e)))).isBetween(3.2, 3.26);
    assertThat(samples().map(Math::abs).max().orElseThrow()).isBetween(13.0, 21.0);
    assertUncorrelated(10.5);
  }

  @ParameterizedTest
  @ValueSource(ints = {20, 60})
  void roundingIsUnbiased(int bits) {
    long t = Primes.largest(128, bits, 1, Set.of()).get(0);
    PlainRing plain = PlainRing.of(128, t, Kernels.scalar());
    double[][] digits = Rows.allocate(plain.digits(), SAMPLES);
    for (double fraction : new double[] {-0.4, 0, 0.25}) {
      Arrays.fill(
          digits[digits.length - 1],
          Math.rint(Math.scalb(fraction * (double) t, -30 * (digits.length - 1))));
      sampler.errorWithRounding(plain, digits, row);
      assertThat(mean(samples())).isCloseTo(fraction, within(0.02));
      assertFrequencies(
          -9,
          9,
          e ->
              (1 - Math.abs(fraction)) * binomial(e)
                  + Math.abs(fraction) * binomial(e - (int) Math.signum(fraction)));
    }
  }

  @Test
  void seedsExpandToUniformResiduesEvenIfHalfAreRejected() {
    PrimeRing ring = new PrimeRing(128, 257, Kernels.preferred());
    new KeyStream(Sampler.freshSeed()).fillUniform(ring, row);
    assertThat(samples().map(Math::abs).max()).hasValue(128);
    assertFrequencies(-128, 128, value -> 1.0 / 257);
    assertUncorrelated(128 * 129 / 3.0);
  }

  @Test
  void noTwoSamplersAgree() {
    double[] other = Rows.allocate(SAMPLES);
    sampler.error(row);
    new Sampler().error(other);
    assertThat(mean(IntStream.range(FIRST, row.length).mapToDouble(i -> row[i] * other[i])))
        .isCloseTo(0, within(0.07));
  }

  private void assertFrequencies(int from, int to, IntToDoubleFunction probability) {
    int[] counts = new int[257];
    samples().forEach(sample -> counts[128 + (int) sample]++);
    for (int value = from; value <= to; value++) {
      double expected = SAMPLES * probability.applyAsDouble(value);
      assertThat((double) counts[128 + value])
          .as("count of %d", value)
          .isCloseTo(expected, within(6.5 * Math.sqrt(expected)));
    }
  }

  /** With the next sample, and with the one in the same place of the next buffer of AES blocks. */
  private void assertUncorrelated(double variance) {
    for (int lag : new int[] {1, 256}) {
      double covariance =
          mean(IntStream.range(FIRST + lag, row.length).mapToDouble(i -> row[i] * row[i - lag]));
      assertThat(covariance / variance).isCloseTo(0, within(6.5 / Math.sqrt(SAMPLES)));
    }
  }

  /** The chance of 21 + e heads among 42 coins. */
  private static double binomial(int e) {
    double probability = 0x1p-42;
    for (int i = 1; i <= 21 + e; i++) {
      probability *= (43.0 - i) / i;
    }
    return probability;
  }

  private DoubleStream samples() {
    return Arrays.stream(row, FIRST, row.length);
  }

  private static double mean(DoubleStream values) {
    return values.average().orElseThrow();
  }
}
