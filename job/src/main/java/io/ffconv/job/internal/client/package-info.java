/** What the model's owner and the data's owner do, on files. Nothing here runs on the cluster. */
@NullMarked
package io.ffconv.job.internal.client;

import org.jspecify.annotations.NullMarked;
