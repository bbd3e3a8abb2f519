/** Floating-point networks: chains of convolutions and squares. */
@NullMarked
package io.ffconv.model.internal.net;

import org.jspecify.annotations.NullMarked;
