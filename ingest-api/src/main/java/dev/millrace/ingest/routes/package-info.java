/** The routes that write entities, on both faces. */
@NullMarked
package dev.millrace.ingest.routes;

import org.jspecify.annotations.NullMarked;
