/**
 * Change feeds. {@code delivery} serves them over HTTP, {@code feed} turns records into feed elements, {@code log}
 * reads Kafka, and {@code subscribers} tracks positions and lag.
 */
@NullMarked
package dev.millrace.sync;

import org.jspecify.annotations.NullMarked;
