package io.ffconv.he.internal.bfv;

import io.ffconv.he.internal.bfv.Header.Kind;
import io.ffconv.he.internal.ring.NttOrder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decoded relinearization and rotation keys. Of two for one job the higher is kept. Thread-safe.
 */
public final class EvaluationKeys {
  /** The key switches to the secret that {@code sources} then permutes into s. */
  record RotationKey(SwitchingKey key, int[] sources) {}

  private final long fingerprint;
  private final @Nullable SwitchingKey relinearization;
  private final Map<Rotation, RotationKey> rotations = new HashMap<>();

  /** Throws {@link MalformedDataException} on anything but evaluation keys of these parameters. */
  public EvaluationKeys(Context context, List<byte[]> encodedKeys) {
    this.fingerprint = context.fingerprint();
    SwitchingKey highest = null;
    for (byte[] bytes : encodedKeys) {
      Header header =
          Header.read(
              context, bytes, "an evaluation key", Kind.RELINEARIZATION_KEY, Kind.ROTATION_KEY);
      SwitchingKey key = new SwitchingKey(context, header, bytes);
      if (header.kind() == Kind.ROTATION_KEY) {
        addRotation(context.degree(), header, key);
      } else {
        header.require(header.index() == 0, "header");
        highest = highest == null || highest.level() < key.level() ? key : highest;
      }
    }
    this.relinearization = highest;
  }

  private void addRotation(int degree, Header header, SwitchingKey key) {
    header.require(header.index() >= 0 && header.index() < degree, "rotation");
    Rotation rotation = new Rotation(header.index() / 2, header.index() % 2 == 1);
    int[] sources = NttOrder.automorphism(degree, rotation.steps(), rotation.swapRows());
    rotations.merge(
        rotation,
        new RotationKey(key, sources),
        (a, b) -> a.key().level() < b.key().level() ? b : a);
  }

  /** Whether there is a key for this rotation at this level. */
  public boolean has(Rotation rotation, int level) {
    RotationKey found = rotations.get(rotation);
    return found != null && found.key().level() >= level;
  }

  SwitchingKey relinearization(int level) {
    if (relinearization == null || relinearization.level() < level) {
      throw new IllegalArgumentException("there is no relinearization key for level " + level);
    }
    return relinearization;
  }

  RotationKey rotation(Rotation rotation, int level) {
    RotationKey found = rotations.get(rotation);
    if (found == null || found.key().level() < level) {
      throw new IllegalArgumentException("there is no key for " + rotation + " at level " + level);
    }
    return found;
  }

  void requireContext(Context context) {
    if (fingerprint != context.fingerprint()) {
      throw new IllegalArgumentException("the evaluation keys belong to other parameters");
    }
  }
}
