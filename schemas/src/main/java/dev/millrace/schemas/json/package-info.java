/** Reads and writes JSON, with exact numbers and errors that name their line and column. */
@NullMarked
package dev.millrace.schemas.json;

import org.jspecify.annotations.NullMarked;
