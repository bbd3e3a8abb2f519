/** The operations that packing kernels call, done by BFV, on plain slots, or as a tally. */
@NullMarked
package io.ffconv.he.internal.packing.backend;

import org.jspecify.annotations.NullMarked;
