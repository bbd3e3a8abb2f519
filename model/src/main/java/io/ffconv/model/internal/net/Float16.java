package io.ffconv.model.internal.net;

/** IEEE binary16, which Java 17 cannot read: a sign, five bits of exponent and ten of fraction. */
public final class Float16 {
  private Float16() {}

  public static double toDouble(short bits) {
    int exponent = (bits >> 10) & 31;
    int fraction = bits & 1023;
    double magnitude =
        switch (exponent) {
          case 0 -> fraction * 0x1p-24;
          case 31 -> fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN;
          default -> Math.scalb(1024.0 + fraction, exponent - 25);
        };
    return bits < 0 ? -magnitude : magnitude;
  }
}
