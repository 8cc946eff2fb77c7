/**
 * Step 2 of a write: a protocol builds a batch and submits it to its store's writer, on whichever node owns that
 * writer.
 */
@NullMarked
package dev.millrace.ingest.submit;

import org.jspecify.annotations.NullMarked;
