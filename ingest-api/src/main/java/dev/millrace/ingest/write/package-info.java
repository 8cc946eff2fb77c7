/** How a face hands a request to the writer of its store, wherever that is. */
@NullMarked
package dev.millrace.ingest.write;

import org.jspecify.annotations.NullMarked;
