/** Files and rows to entities and back. */
@NullMarked
package dev.millrace.formats;

import org.jspecify.annotations.NullMarked;
