/** The ffconv command: options, help, progress, printed results and exit codes. */
@NullMarked
package io.ffconv.job.internal.cli;

import org.jspecify.annotations.NullMarked;
