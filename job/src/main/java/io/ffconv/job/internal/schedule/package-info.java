/** Cuts a job into tasks that fit the cluster's cores and memory. Knows nothing of Spark. */
@NullMarked
package io.ffconv.job.internal.schedule;

import org.jspecify.annotations.NullMarked;
