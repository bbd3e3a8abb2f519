package io.ffconv.he.internal.bootstrap;

import io.ffconv.he.internal.ckks.CkksModuli;
import io.ffconv.he.internal.ring.Primes;
import io.ffconv.he.internal.rlwe.RlweModuli;
import io.ffconv.he.internal.rlwe.SecurityLimits;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A chain for bootstrapping with 128-bit security, as a plan stores it. Bootstrapping has moduli
 * and keys of its own, under the network's secret: of these primes, the network's context holds
 * only the network's.
 *
 * @param networkPrimes those of a refreshed ciphertext: {@link #basePrimes}, and one for each level
 *     that the network may then use
 * @param circuitPrimes those that bootstrapping drops, lowest first
 * @param specialPrimes those of bootstrapping's own key switches
 */
public record BootstrapParameters(
    int ringDegree, List<Long> networkPrimes, List<Long> circuitPrimes, List<Long> specialPrimes) {
  public static final int RING_DEGREE = 65536;

  /** The level at which a ciphertext is refreshed. */
  public static final int INPUT_LEVEL = BootstrapChain.INPUT_LEVEL;

  static final double INPUT_BOUND = 0x1p30;

  // The sources of error, as docs/bootstrapping.md derives them. The last two are at gain 1.
  private static final double MATRIX_ERROR = 0x1p-15;
  private static final double ERROR_FLOOR = 0x1p-17;
  private static final double COSINE_ERROR = Math.pow(2, -16.65);
  private static final double OUTPUT_ERROR = Math.pow(2, -16.6);

  /** Nothing at hand shows that the sparse key gives more. */
  private static final int SECURITY_BITS = 128;

  private static final int MAX_SPECIAL_PRIMES = 20;

  /** In choosing the special primes, a gigabyte of keys weighs as much as this many seconds. */
  private static final double SECONDS_FOR_A_GIGABYTE = 0.1;

  public BootstrapParameters {
    networkPrimes = List.copyOf(networkPrimes);
    circuitPrimes = List.copyOf(circuitPrimes);
    specialPrimes = List.copyOf(specialPrimes);
    if (ringDegree != RING_DEGREE) {
      throw new IllegalArgumentException(
          "bootstrapping needs ring degree " + RING_DEGREE + ", not " + ringDegree);
    }
    requireBase(networkPrimes);
    List<Long> data = Stream.concat(networkPrimes.stream(), circuitPrimes.stream()).toList();
    RlweModuli secure = new CkksModuli(ringDegree, data, specialPrimes);
    if (!circuitPrimes.stream()
            .map(BootstrapParameters::bits)
            .toList()
            .equals(BootstrapChain.CIRCUIT_BITS)
        || specialPrimes.size() < BootstrapChain.LOW_SPECIAL_PRIMES
        || specialPrimes.stream().anyMatch(prime -> bits(prime) < BootstrapChain.MIN_SPECIAL_BITS)
        || Primes.productBits(specialPrimes)
            < BootstrapChain.longestDigitBits(data, secure.digitPrimes())) {
      throw new IllegalArgumentException(
          "these primes do not have the lengths that bootstrapping needs");
    }
  }

  /** The first two data primes of every network that bootstraps, of 49 bits. */
  public static List<Long> basePrimes() {
    return BootstrapChain.basePrimes(RING_DEGREE);
  }

  /** The cheapest secure chain. Throws {@link IllegalArgumentException} if there is none. */
  public static BootstrapParameters above(List<Long> networkPrimes, int securityBits) {
    requireBase(networkPrimes);
    if (securityBits != SECURITY_BITS) {
      throw new IllegalArgumentException(
          "bootstrapping has 128-bit security only, not " + securityBits);
    }
    BootstrapChain chain =
        secureChains(networkPrimes)
            .min(
                Comparator.comparingDouble(
                    each -> {
                      BootstrapCost cost = BootstrapCost.of(each);
                      return cost.pairSeconds()
                          + SECONDS_FOR_A_GIGABYTE * 1e-9 * (double) cost.sharedBytes();
                    }))
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "a network's modulus of "
                            + Primes.productBits(networkPrimes)
                            + " bits leaves no room for secure bootstrapping"));
    return new BootstrapParameters(
        RING_DEGREE, networkPrimes, chain.circuitPrimes(), chain.specialPrimes());
  }

  /** The most primes of one length that may stand on the base; 0 at any security but 128 bits. */
  public static int maxLevels(int primeBits, int securityBits) {
    int limit = SecurityLimits.maxModulusBits(RING_DEGREE, securityBits);
    List<Long> primes = new ArrayList<>(basePrimes());
    primes.addAll(Primes.largest(RING_DEGREE, primeBits, limit / primeBits, Set.copyOf(primes)));
    int level = INPUT_LEVEL;
    while (securityBits == SECURITY_BITS
        && level < primes.size()
        && secureChains(primes.subList(0, level + 1)).findAny().isPresent()) {
      level++;
    }
    return level - INPUT_LEVEL;
  }

  public int outputLevel() {
    return networkPrimes.size();
  }

  /** The largest raw slot that keeps the stated precision. */
  public double inputBound() {
    return INPUT_BOUND;
  }

  /**
   * The deviation of a slot's error. It and the first two arguments are parts of {@link
   * #inputBound}.
   *
   * @param rootMeanSquare of the slots of the ciphertexts that are refreshed together
   * @param value of that slot
   */
  public double error(double rootMeanSquare, double value, double gain) {
    double floor =
        Math.hypot(
            ERROR_FLOOR, Math.hypot(COSINE_ERROR / Math.pow(gain, 1.0 / 8), OUTPUT_ERROR / gain));
    double rounding = MATRIX_ERROR * rootMeanSquare;
    double curvature =
        Math.pow(2 * Math.PI / BootstrapCircuit.HEADROOM, 2) / 6 * Math.pow(value, 3);
    return Math.sqrt(floor * floor + rounding * rounding + curvature * curvature);
  }

  public int keyCount() {
    return chain().keys().size();
  }

  /** The length of the whole modulus, special primes included. */
  public int modulusBits() {
    return chain().high().modulusBits();
  }

  BootstrapChain chain() {
    return new BootstrapChain(ringDegree, networkPrimes, circuitPrimes, specialPrimes);
  }

  private static Stream<BootstrapChain> secureChains(List<Long> networkPrimes) {
    int limit = SecurityLimits.maxModulusBits(RING_DEGREE, SECURITY_BITS);
    return IntStream.rangeClosed(BootstrapChain.LOW_SPECIAL_PRIMES, MAX_SPECIAL_PRIMES)
        .mapToObj(count -> BootstrapChain.of(RING_DEGREE, networkPrimes, count))
        .flatMap(Optional::stream)
        .filter(chain -> chain.high().modulusBits() <= limit);
  }

  private static void requireBase(List<Long> networkPrimes) {
    if (!networkPrimes.stream().limit(INPUT_LEVEL).toList().equals(basePrimes())) {
      throw new IllegalArgumentException(
          "a network that bootstraps must start with the two base primes");
    }
  }

  private static int bits(long prime) {
    return Long.SIZE - Long.numberOfLeadingZeros(prime);
  }
}
