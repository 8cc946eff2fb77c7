/**
 * Step 3 of a write: the fenced writers that this node owns, each with a thread, a transactional producer and an index.
 * A writer queues requests, has the core decide them, and commits the records.
 */
@NullMarked
package dev.millrace.ingest.writer;

import org.jspecify.annotations.NullMarked;
