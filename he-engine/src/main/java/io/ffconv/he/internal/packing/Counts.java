package io.ffconv.he.internal.packing;

/** Homomorphic operations on whole ciphertexts. A rotation is one key switch. */
public record Counts(
    long scalarMultiplies,
    long plainMultiplies,
    long additions,
    long rotations,
    long squares,
    long relinearizations) {
  public static final Counts NONE = new Counts(0, 0, 0, 0, 0, 0);

  public Counts plus(Counts other) {
    return new Counts(
        scalarMultiplies + other.scalarMultiplies,
        plainMultiplies + other.plainMultiplies,
        additions + other.additions,
        rotations + other.rotations,
        squares + other.squares,
        relinearizations + other.relinearizations);
  }
}
