/** Opens a file for import: compression, encoding, and temporary storage for what does not fit in memory. */
@NullMarked
package dev.millrace.formats.input;

import org.jspecify.annotations.NullMarked;
