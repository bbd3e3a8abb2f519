package io.ffconv.compiler.internal.search;

import io.ffconv.InputException;
import io.ffconv.compiler.internal.cost.Link;
import io.ffconv.compiler.internal.graph.PlanRequest;
import io.ffconv.compiler.internal.precision.PrecisionRequest;
import io.ffconv.compiler.internal.precision.ValueRange;
import io.ffconv.he.internal.rlwe.SecurityLimits;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the model's owner asks of a plan. Null, or an empty list, leaves the choice to the planner.
 */
public record CompileOptions(
    long images,
    Packing packing,
    @Nullable Pattern pattern,
    SchemeChoice scheme,
    int securityBits,
    @Nullable Integer ringDegree,
    List<Long> plainModuli,
    @Nullable Integer lanes,
    @Nullable Long taskMemoryBytes,
    Link link,
    PrecisionRequest precision) {

  static final String OPTIONS_OF_BFV =
      "--pixel-bits, --weight-bits, --plain-moduli, --packing paper";

  public CompileOptions {
    require(images >= 1, "--images must be at least 1");
    require(securityBits == 128 || securityBits == 192, "--security must be 128 or 192");
    require(
        scheme != SchemeChoice.CKKS || !areOptionsOfBfv(packing, plainModuli, precision),
        "--scheme ckks takes none of " + OPTIONS_OF_BFV);
    require(pattern == null || packing == Packing.PAPER, "--pattern needs --packing paper");
    require(
        ringDegree == null || SecurityLimits.RING_DEGREES.contains(ringDegree),
        "--ring-degree must be 4096, 8192, 16384, 32768 or (for CKKS) 65536");
    require(
        lanes == null
            || (Integer.bitCount(lanes) == 1
                && lanes > 0
                && lanes <= (ringDegree == null ? 32768 : ringDegree)),
        "--lanes must be a power of two, no larger than the ring degree");
    require(
        lanes == null || lanes == 1 || packing == Packing.AUTO,
        "--packing paper has one image to a ciphertext, so it takes no --lanes");
    require(taskMemoryBytes == null || taskMemoryBytes > 0, "--task-memory must be positive");
  }

  /** Whether the user asked for something that only BFV has. */
  boolean hasOptionsOfBfv() {
    return areOptionsOfBfv(packing, plainModuli, precision);
  }

  private static boolean areOptionsOfBfv(
      Packing packing, List<Long> plainModuli, PrecisionRequest precision) {
    return packing == Packing.PAPER || !plainModuli.isEmpty() || precision.pinsBits();
  }

  /** What the planners of graphs need to know. */
  public PlanRequest request() {
    return new PlanRequest(images, securityBits, ringDegree, lanes, taskMemoryBytes, link);
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new InputException(message);
    }
  }

  public static Builder builder() {
    return new Builder();
  }

  /** Starts from the defaults: one image of pixels, 128-bit security, and the planner's choices. */
  public static final class Builder {
    private long images = 1;
    private Packing packing = Packing.AUTO;
    private @Nullable Pattern pattern;
    private SchemeChoice scheme = SchemeChoice.AUTO;
    private int securityBits = 128;
    private Link link = Link.USUAL;
    private boolean values;
    private @Nullable ValueRange range;
    private @Nullable Integer pixelBits;
    private @Nullable Integer weightBits;
    private @Nullable Integer ringDegree;
    private List<Long> plainModuli = List.of();
    private @Nullable Integer lanes;
    private @Nullable Long taskMemoryBytes;
    private List<float[]> calibration = List.of();
    private boolean vouched;
    private @Nullable Double minAgreement;

    private Builder() {}

    public Builder images(long value) {
      images = value;
      return this;
    }

    public Builder packing(Packing value) {
      packing = value;
      return this;
    }

    public Builder pattern(Pattern value) {
      pattern = value;
      return this;
    }

    public Builder pixelBits(int value) {
      pixelBits = value;
      return this;
    }

    public Builder weightBits(int value) {
      weightBits = value;
      return this;
    }

    public Builder ringDegree(int value) {
      ringDegree = value;
      return this;
    }

    public Builder plainModuli(List<Long> value) {
      plainModuli = List.copyOf(value);
      return this;
    }

    public Builder lanes(int value) {
      lanes = value;
      return this;
    }

    public Builder taskMemoryBytes(long value) {
      taskMemoryBytes = value;
      return this;
    }

    public Builder scheme(SchemeChoice value) {
      scheme = value;
      return this;
    }

    public Builder securityBits(int value) {
      securityBits = value;
      return this;
    }

    public Builder bandwidth(double bitsPerSecond) {
      require(bitsPerSecond >= 1 && Double.isFinite(bitsPerSecond), "--bandwidth must be positive");
      link = new Link(bitsPerSecond);
      return this;
    }

    public Builder values(boolean value) {
      values = value;
      return this;
    }

    public Builder range(ValueRange value) {
      range = value;
      return this;
    }

    /** Inputs that the user gave as typical. */
    public Builder calibration(List<float[]> value) {
      calibration = List.copyOf(value);
      vouched = true;
      return this;
    }

    /** Some of the inputs to be scored, in place of a calibration. */
    public Builder ownInputs(List<float[]> value) {
      calibration = List.copyOf(value);
      vouched = false;
      return this;
    }

    public Builder minAgreement(double value) {
      minAgreement = value;
      return this;
    }

    public CompileOptions build() {
      return new CompileOptions(
          images,
          packing,
          pattern,
          scheme,
          securityBits,
          ringDegree,
          plainModuli,
          lanes,
          taskMemoryBytes,
          link,
          new PrecisionRequest(
              values, range, pixelBits, weightBits, calibration, vouched, minAgreement));
    }
  }
}
