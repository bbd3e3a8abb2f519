package io.ffconv.he.internal.packing.backend;

import io.ffconv.he.internal.bfv.Multiplier;
import io.ffconv.he.internal.packing.SlotVector;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/**
 * Keeps encoded plaintexts until a budget is spent. Every batch asks for them in the same order, so
 * evicting one for another would only turn each hit into a miss.
 */
public final class MultiplierCache {
  private record Key(SlotVector vector, long plainModulus, int level) {}

  private final Map<Key, Multiplier> kept = new ConcurrentHashMap<>();
  private final AtomicLong bytesLeft;

  public MultiplierCache(long bytes) {
    bytesLeft = new AtomicLong(bytes);
  }

  Multiplier get(SlotVector vector, long plainModulus, int level, Supplier<Multiplier> encoder) {
    Key key = new Key(vector, plainModulus, level);
    Multiplier known = kept.get(key);
    if (known != null) {
      return known;
    }
    Multiplier encoded = encoder.get();
    if (bytesLeft.addAndGet(-encoded.bytes()) < 0 || kept.putIfAbsent(key, encoded) != null) {
      bytesLeft.addAndGet(encoded.bytes());
    }
    return encoded;
  }
}
