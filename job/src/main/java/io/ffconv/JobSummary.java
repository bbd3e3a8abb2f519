package io.ffconv;

import java.time.Duration;

/**
 * What a {@link ScoringJob} did. The output's {@code _report.json} has the details.
 *
 * @param images the number of images in the result, those of an earlier run included
 * @param wallTime the time that this run took
 * @param taskCpuTime the processor time of this run, summed over its tasks
 * @param rotations the ciphertext rotations of this run
 */
public record JobSummary(long images, Duration wallTime, Duration taskCpuTime, long rotations) {}
