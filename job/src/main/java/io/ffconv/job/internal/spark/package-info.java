/** The Spark job: broadcasts the plan and keys, and maps and reduces over work units. */
@NullMarked
package io.ffconv.job.internal.spark;

import org.jspecify.annotations.NullMarked;
