/** The Kafka Streams application that maintains the views: its topology, clients and supervision. */
@NullMarked
package dev.millrace.processor;

import org.jspecify.annotations.NullMarked;
