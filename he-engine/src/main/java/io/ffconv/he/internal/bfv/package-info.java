/** The BFV scheme as a server sees it: parameters, ciphertexts, evaluation keys and operations. */
@NullMarked
package io.ffconv.he.internal.bfv;

import org.jspecify.annotations.NullMarked;
