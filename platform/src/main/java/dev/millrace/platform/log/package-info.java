/** The Kafka cluster: its clients, the hub's topics, and how far they have been written. */
@NullMarked
package dev.millrace.platform.log;

import org.jspecify.annotations.NullMarked;
