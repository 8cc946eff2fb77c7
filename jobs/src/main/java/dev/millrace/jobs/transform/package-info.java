/** How a job changes entities between its source and its sink: {@link Transform} and its built-in types. */
@NullMarked
package dev.millrace.jobs.transform;

import org.jspecify.annotations.NullMarked;
