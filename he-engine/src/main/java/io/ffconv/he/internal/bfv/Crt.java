package io.ffconv.he.internal.bfv;

import java.math.BigInteger;
import java.util.List;

/** Joins residues modulo coprime moduli by the Chinese remainder theorem. Thread-safe. */
public final class Crt {
  private final BigInteger product;
  private final List<BigInteger> units;

  public Crt(List<Long> moduli) {
    List<BigInteger> big = moduli.stream().map(BigInteger::valueOf).toList();
    BigInteger all = big.stream().reduce(BigInteger.ONE, BigInteger::multiply);
    this.product = all;
    this.units =
        big.stream().map(m -> all.divide(m).multiply(all.divide(m).modInverse(m))).toList();
  }

  /** The integer of least magnitude that has these residues. */
  public BigInteger centered(long[] residues) {
    if (residues.length != units.size()) {
      throw new IllegalArgumentException(
          residues.length + " residues for " + units.size() + " moduli");
    }
    BigInteger sum = BigInteger.ZERO;
    for (int i = 0; i < residues.length; i++) {
      sum = sum.add(units.get(i).multiply(BigInteger.valueOf(residues[i])));
    }
    sum = sum.mod(product);
    return sum.shiftLeft(1).compareTo(product) > 0 ? sum.subtract(product) : sum;
  }
}
