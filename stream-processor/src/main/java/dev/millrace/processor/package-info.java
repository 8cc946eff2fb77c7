/** The Kafka Streams topology and its state stores. Internal to Millrace. */
@NullMarked
package dev.millrace.processor;

import org.jspecify.annotations.NullMarked;
