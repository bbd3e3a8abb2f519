/** Where a tensor's elements sit in ciphertexts and slots. */
@NullMarked
package io.ffconv.he.internal.packing;

import org.jspecify.annotations.NullMarked;
