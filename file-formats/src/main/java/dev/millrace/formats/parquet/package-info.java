/** Reads the rows of a Parquet file. */
@NullMarked
package dev.millrace.formats.parquet;

import org.jspecify.annotations.NullMarked;
