/** The packings: each turns a layer and a layout into steps. */
@NullMarked
package io.ffconv.he.internal.packing.kernel;

import org.jspecify.annotations.NullMarked;
