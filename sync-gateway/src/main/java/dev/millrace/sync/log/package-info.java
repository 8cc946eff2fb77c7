/** The few Kafka consumers that serve all subscribers, and the cache of what they have read. */
@NullMarked
package dev.millrace.sync.log;

import org.jspecify.annotations.NullMarked;
