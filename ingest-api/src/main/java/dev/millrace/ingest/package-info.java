/** The store writer, and the management and write routes. Internal to Millrace. */
@NullMarked
package dev.millrace.ingest;

import org.jspecify.annotations.NullMarked;
