/** All that touches the secret key. Nothing that runs on the cluster may reach this package. */
@NullMarked
package io.ffconv.he.internal.secret;

import org.jspecify.annotations.NullMarked;
