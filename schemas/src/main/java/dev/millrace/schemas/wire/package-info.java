/** Entities as the Universal Data API, Web of Data and RDF write them. */
@NullMarked
package dev.millrace.schemas.wire;

import org.jspecify.annotations.NullMarked;
