package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.KeyStream.WORD;
import static io.ffconv.he.internal.ring.Rows.FIRST;

/**
 * A row as a little-endian stream of bits: each residue plus (p − 1)/2, in as many bits as p has.
 */
public final class BitPacking {
  private BitPacking() {}

  /** A whole number of words, for a degree of 64 or more. */
  public static int bytes(int degree, int bits) {
    return degree / Byte.SIZE * bits;
  }

  public static void pack(Modulus modulus, double[] row, byte[] out, int offset) {
    int bits = modulus.bits();
    long half = modulus.half();
    long word = 0;
    int used = 0;
    int at = offset;
    for (int i = FIRST; i < row.length; i++) {
      long value = Rows.toLong(row[i]) + half;
      word |= value << used;
      used += bits;
      if (used >= Long.SIZE) {
        WORD.set(out, at, word);
        at += Long.BYTES;
        used -= Long.SIZE;
        word = value >>> (bits - used);
      }
    }
  }

  /** Returns whether every value was below p. */
  public static boolean unpack(Modulus modulus, byte[] in, int offset, double[] row) {
    int bits = modulus.bits();
    long mask = (1L << bits) - 1;
    long half = modulus.half();
    int lastWord = bytes(row.length - FIRST, bits) - Long.BYTES;
    long excess = 0;
    for (int i = FIRST, bit = 0; i < row.length; i++, bit += bits) {
      int at = Math.min(bit >>> 3, lastWord);
      long residue = ((long) WORD.get(in, offset + at) >>> (bit - 8 * at) & mask) - half;
      excess |= half - residue;
      row[i] = Rows.toDouble(residue);
    }
    return excess >= 0;
  }
}
