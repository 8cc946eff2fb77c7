/** Step 1 of a write: the HTTP routes that parse entities, for the Universal Data API and Web of Data. */
@NullMarked
package dev.millrace.ingest.routes;

import org.jspecify.annotations.NullMarked;
