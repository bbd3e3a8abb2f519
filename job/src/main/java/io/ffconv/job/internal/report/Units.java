package io.ffconv.job.internal.report;

import java.util.Locale;

/** Quantities as people read them, the same in every locale. */
public final class Units {
  private static final String[] PREFIXES = {"k", "M", "G", "T", "P", "E"};

  private Units() {}

  /** In powers of 1000. */
  public static String bytes(long bytes) {
    if (bytes < 1000) {
      return bytes + " B";
    }
    int power = (int) Math.log10((double) bytes) / 3;
    return String.format(
        Locale.ROOT, "%.1f %sB", bytes / Math.pow(1000, power), PREFIXES[power - 1]);
  }

  public static String duration(double seconds) {
    if (seconds < 1) {
      return Math.round(1000 * seconds) + " ms";
    }
    if (seconds < 100) {
      return String.format(Locale.ROOT, "%.1f s", seconds);
    }
    long whole = Math.round(seconds);
    return whole < 3600
        ? whole / 60 + " min " + whole % 60 + " s"
        : whole / 3600 + " h " + whole / 60 % 60 + " min";
  }

  public static String number(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  /** A number with a noun whose plural ends in s. */
  public static String count(long number, String noun) {
    return number(number) + " " + noun + (number == 1 ? "" : "s");
  }
}
