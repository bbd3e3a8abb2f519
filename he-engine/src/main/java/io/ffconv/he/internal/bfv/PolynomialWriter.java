package io.ffconv.he.internal.bfv;

import io.ffconv.he.internal.ring.BitPacking;
import io.ffconv.he.internal.ring.PrimeRing;
import java.nio.ByteBuffer;
import java.util.List;

/** Writes a header, a seed that may be empty, and then rows: polynomial by polynomial. */
public final class PolynomialWriter {
  private final ByteBuffer out;

  public PolynomialWriter(Context context, Header header, byte[] seed, List<PrimeRing> rings) {
    this.out =
        header.allocate(context, seed.length + header.polynomials() * bytes(rings)).put(seed);
  }

  /** The packed size of one polynomial. */
  static int bytes(List<PrimeRing> rings) {
    return rings.stream().mapToInt(PolynomialWriter::bytes).sum();
  }

  static int bytes(PrimeRing ring) {
    return BitPacking.bytes(ring.degree(), ring.modulus().bits());
  }

  public void write(PrimeRing ring, double[] row) {
    BitPacking.pack(ring.modulus(), row, out.array(), out.position());
    out.position(out.position() + bytes(ring));
  }

  public byte[] finish() {
    if (out.hasRemaining()) {
      throw new IllegalStateException("rows are missing");
    }
    return out.array();
  }
}
