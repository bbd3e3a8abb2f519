package io.ffconv.he.internal.bootstrap;

import static org.assertj.core.api.Assertions.assertThat;

import io.ffconv.he.internal.ckks.CkksCiphertext;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Real bootstrappings, whose errors are held to what the parameters state. */
@Tag("slow")
class FullSizeRefreshTest {
  private static final int N = BootstrapParameters.RING_DEGREE;

  @Test
  void thePrecisionIsAsStated() {
    BootstrapParameters parameters = BootstrapParameters.above(RefreshRig.networkPrimes(N, 1), 128);
    RefreshRig rig = new RefreshRig(parameters.chain(), 0);
    Random random = new Random(1);
    double[] a = random.doubles(N / 2, -1, 1).toArray();
    double[] b = random.doubles(N / 2, -1, 1).toArray();
    double[] small = random.doubles(N / 2, -0.05, 0.05).toArray();
    double[] ones = DoubleStream.generate(() -> 1).limit(N / 2).toArray();

    List<CkksCiphertext> pair = rig.bootstrapper.refresh(rig.encrypt(a), rig.encrypt(b), 4);

    // For slots spread evenly up to the bound, at gain 4.
    double stated = parameters.error(1 / Math.sqrt(3), Math.pow(7, -1.0 / 6), 4);
    assertError("first of a pair", rig.error(pair.get(0), 4, a), stated);
    assertError("second of a pair", rig.error(pair.get(1), 4, b), stated);
    assertThat(stated).isLessThan(0x1p-15);
    for (double gain : new double[] {0.5, 4, 0x1p18}) {
      assertError(
          "small values at gain " + gain,
          rig.error(rig.bootstrapper.refresh(rig.encrypt(small), gain), gain, small),
          parameters.error(0.03, 0.03, gain));
    }
    assertError(
        "all at the bound",
        rig.error(rig.bootstrapper.refresh(rig.encrypt(ones), 4), 4, ones),
        parameters.error(1, 1, 4));
  }

  private static void assertError(String what, double measured, double stated) {
    assertThat(measured / stated).as(what).isBetween(0.5, 1.15);
  }
}
