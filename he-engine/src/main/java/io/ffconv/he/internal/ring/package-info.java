/** Arithmetic in Z_p[X]/(X^N + 1): kernels, transforms, base conversion and sampling. */
@NullMarked
package io.ffconv.he.internal.ring;

import org.jspecify.annotations.NullMarked;
