/**
 * Step 4 of a write: the decision logic. It maps current versions and a request to records and a result, and depends on
 * neither Kafka, Spring nor the system clock.
 */
@NullMarked
package dev.millrace.ingest.core;

import org.jspecify.annotations.NullMarked;
