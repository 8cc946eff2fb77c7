/** Reads CSV files and xlsx workbooks as rows: finds the delimiter, the sheet and the header. */
@NullMarked
package dev.millrace.formats.table;

import org.jspecify.annotations.NullMarked;
