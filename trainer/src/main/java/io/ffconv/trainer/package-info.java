/** The commands that train, retrain and prune square-activation networks, on PyTorch. */
@NullMarked
package io.ffconv.trainer;

import org.jspecify.annotations.NullMarked;
