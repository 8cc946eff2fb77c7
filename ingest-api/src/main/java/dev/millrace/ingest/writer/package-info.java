/** The fenced writers that this node holds, each with its thread, its producer and its index. */
@NullMarked
package dev.millrace.ingest.writer;

import org.jspecify.annotations.NullMarked;
