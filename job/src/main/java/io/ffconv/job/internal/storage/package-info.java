/**
 * Plans, keys, datasets and results as checked files of opaque bytes, on any Hadoop file system.
 */
@NullMarked
package io.ffconv.job.internal.storage;

import org.jspecify.annotations.NullMarked;
