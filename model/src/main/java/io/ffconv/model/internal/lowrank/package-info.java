/** Low-rank factorization of linear layers by truncated SVD. */
@NullMarked
package io.ffconv.model.internal.lowrank;

import org.jspecify.annotations.NullMarked;
