/** What a job did, as JSON and as a web page. */
@NullMarked
package io.ffconv.job.internal.report;

import org.jspecify.annotations.NullMarked;
