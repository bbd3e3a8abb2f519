package io.ffconv.he.internal.packing.kernel;

import io.ffconv.he.internal.packing.Layout;

/**
 * An encrypted tensor's layout, and whether the slots that hold no element are known to be zero.
 */
public record Tensor(Layout layout, boolean clean) {}
