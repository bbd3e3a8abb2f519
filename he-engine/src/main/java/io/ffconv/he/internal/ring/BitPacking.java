package io.ffconv.he.internal.ring;

import static io.ffconv.he.internal.ring.KeyStream.WORD;
import static io.ffconv.he.internal.ring.Rows.FIRST;

/**
 * A row as bits: each residue plus (p − 1)/2, in as many bits as p has. Residue i goes to stream i
 * mod 8, lowest bit first, and the eight streams take turns word by word. So a vector unpacks with
 * plain shifts.
 */
public final class BitPacking {
  static final int STREAMS = 8;

  /** The bytes from one word of a stream to its next. */
  static final int STRIDE = STREAMS * Long.BYTES;

  /** So many residues fill whole words in every stream. */
  private static final int BLOCK = STREAMS * Long.SIZE;

  private BitPacking() {}

  /** For a degree of 512 or more. */
  public static int bytes(PrimeRing ring) {
    return ring.degree() / Byte.SIZE * ring.modulus().bits();
  }

  public static void pack(PrimeRing ring, double[] row, byte[] out, int offset) {
    int bits = ring.modulus().bits();
    long half = ring.modulus().half();
    for (int block = 0; block < ring.degree(); block += BLOCK) {
      for (int stream = 0; stream < STREAMS; stream++) {
        int at = offset + block / Byte.SIZE * bits + stream * Long.BYTES;
        long word = 0;
        int used = 0;
        for (int i = FIRST + block + stream; i < FIRST + block + BLOCK; i += STREAMS) {
          long value = Rows.toLong(row[i]) + half;
          word |= value << used;
          used += bits;
          if (used >= Long.SIZE) {
            WORD.set(out, at, word);
            at += STRIDE;
            used -= Long.SIZE;
            word = value >>> (bits - used);
          }
        }
      }
    }
  }

  /** Returns whether every value was below p. */
  public static boolean unpack(PrimeRing ring, byte[] in, int offset, double[] row) {
    return ring.kernels()
        .unpack(ring.modulus(), in, offset, ring.modulus().bits(), row, FIRST, ring.degree());
  }
}
