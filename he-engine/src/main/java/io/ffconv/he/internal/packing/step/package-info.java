/** Steps: maps from one list of ciphertexts to the next, made of atoms that can run anywhere. */
@NullMarked
package io.ffconv.he.internal.packing.step;

import org.jspecify.annotations.NullMarked;
