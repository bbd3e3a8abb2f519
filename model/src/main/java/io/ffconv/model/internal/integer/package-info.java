/** Quantized networks: the exact integer function that encrypted scoring reproduces. */
@NullMarked
package io.ffconv.model.internal.integer;

import org.jspecify.annotations.NullMarked;
