package io.ffconv.he.internal.rlwe;

import io.ffconv.he.internal.ring.NttOrder;
import io.ffconv.he.internal.rlwe.EncodingHeader.Kind;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decoded relinearization and rotation keys. Of two for one job the higher is kept. Thread-safe.
 */
public final class EvaluationKeys {
  private final long fingerprint;
  private final @Nullable SwitchingKey relinearization;
  private final Map<Rotation, SwitchingKey> rotations = new HashMap<>();

  /**
   * Takes the keys one at a time and keeps none of the bytes, so the list may load them lazily.
   * Throws {@link MalformedDataException} on anything but evaluation keys of these parameters.
   */
  public EvaluationKeys(RlweContext context, List<byte[]> encodedKeys) {
    this(context, encodedKeys, Long.MAX_VALUE);
  }

  /**
   * Expands keys, in their order, only while they fit in {@code expandedBytes}. The others keep
   * their bytes, which must not change: they take under 40% of the memory, and are expanded at each
   * use.
   */
  public EvaluationKeys(RlweContext context, List<byte[]> encodedKeys, long expandedBytes) {
    long room = expandedBytes;
    this.fingerprint = context.fingerprint();
    SwitchingKey highest = null;
    for (byte[] bytes : encodedKeys) {
      EncodingHeader header =
          EncodingHeader.read(
              context, bytes, "an evaluation key", Kind.RELINEARIZATION_KEY, Kind.ROTATION_KEY);
      long size = SwitchingKey.expandedBytes(context.parameters(), header.level());
      boolean expand = size <= room;
      room -= expand ? size : 0;
      if (header.kind() == Kind.ROTATION_KEY) {
        header.require(header.index() >= 0 && header.index() < context.degree(), "rotation");
        Rotation rotation = new Rotation(header.index() / 2, header.index() % 2 == 1);
        int[] permutation =
            NttOrder.automorphism(context.degree(), rotation.steps(), rotation.swapRows());
        rotations.merge(
            rotation,
            new SwitchingKey(context, header, bytes, permutation, expand),
            EvaluationKeys::higher);
      } else {
        header.require(header.index() == 0, "header");
        highest = higher(highest, new SwitchingKey(context, header, bytes, null, expand));
      }
    }
    this.relinearization = highest;
  }

  private static SwitchingKey higher(@Nullable SwitchingKey a, SwitchingKey b) {
    return a == null || a.level() < b.level() ? b : a;
  }

  public SwitchingKey relinearization(int level) {
    if (relinearization == null || relinearization.level() < level) {
      throw new MalformedDataException("there is no relinearization key for level " + level);
    }
    return relinearization;
  }

  public SwitchingKey rotation(Rotation rotation, int level) {
    SwitchingKey found = rotations.get(rotation);
    if (found == null || found.level() < level) {
      throw new MalformedDataException("there is no key for " + rotation + " at level " + level);
    }
    return found;
  }

  public void requireContext(RlweContext context) {
    if (fingerprint != context.fingerprint()) {
      throw new IllegalArgumentException("the evaluation keys belong to other parameters");
    }
  }
}
