/** The data owner's operations: the only code outside the engine that touches a secret key. */
@NullMarked
package io.ffconv.plan.internal.owner;

import org.jspecify.annotations.NullMarked;
