/** JMH benchmarks of the engine, and commands that turn them into tables. */
@NullMarked
package io.ffconv.benchmarks;

import org.jspecify.annotations.NullMarked;
