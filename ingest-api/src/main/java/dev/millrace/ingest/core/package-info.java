/** What a write means: current versions and a request in, records and a reply out. It knows no Kafka and no clock. */
@NullMarked
package dev.millrace.ingest.core;

import org.jspecify.annotations.NullMarked;
