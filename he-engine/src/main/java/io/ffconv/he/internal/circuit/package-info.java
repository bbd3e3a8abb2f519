/** Circuits that treat every slot alike: matrices of scalar weights around at most one square. */
@NullMarked
package io.ffconv.he.internal.circuit;

import org.jspecify.annotations.NullMarked;
