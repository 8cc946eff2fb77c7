/** Writes entities as a file. {@link dev.millrace.formats.exporting.ExportFormat} is the entry point. */
@NullMarked
package dev.millrace.formats.exporting;

import org.jspecify.annotations.NullMarked;
