/** The contract between Kafka Streams and the two stores, and what the stores share. */
@NullMarked
package dev.millrace.processor.view;

import org.jspecify.annotations.NullMarked;
