package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.Exact.big;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.math.BigInteger;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ModulusTest {
  @ParameterizedTest
  @ValueSource(ints = {8, 17, 32, 49, 50, 60})
  void arithmeticMatchesBigInteger(int bits) {
    Modulus m = new Modulus(Primes.largest(16, bits, 1, Set.of()).get(0));
    BigInteger p = big(m.value());
    long[] samples =
        LongStream.concat(
                LongStream.of(0, 1, -1, m.half(), -m.half(), m.half() + 1, 1L << 62, -(1L << 62)),
                new Random(bits).longs(30, -(1L << 62), 1L << 62))
            .toArray();
    for (long a : samples) {
      assertEquals(Exact.centered(big(2 * a), p).longValue(), m.reduce(2 * a));
      assertEquals(Exact.centered(big(a).pow(3), p).longValue(), m.reduce(big(a).pow(3)));
      if (a % m.value() != 0) {
        assertEquals(Exact.centered(big(a).modInverse(p), p).longValue(), m.inverse(a));
      }
      for (long b : samples) {
        assertEquals(Exact.centered(big(a).multiply(big(b)), p).longValue(), m.multiply(a, b));
      }
    }
  }

  @Test
  void primalityMatchesBigInteger() {
    LongStream strongPseudoprimes = LongStream.of(3_215_031_751L, 341_550_071_728_321L);
    LongStream.concat(
            strongPseudoprimes,
            LongStream.range(0, 2000).flatMap(n -> LongStream.of(n, (1L << 59) + n)))
        .forEach(n -> assertEquals(big(n).isProbablePrime(64), Primes.isPrime(n), "n = " + n));
  }

  @Test
  void theSearchSkipsExcludedPrimesAndStopsAtTheLength() {
    assertThat(Primes.largest(4096, 17, 9, Set.of())).isEqualTo(List.of(114_689L, 65_537L));
    assertThat(Primes.largest(4096, 17, 9, Set.of(114_689L))).isEqualTo(List.of(65_537L));
    assertThat(Primes.largest(32768, 16, 1, Set.of())).isEmpty();
  }
}
