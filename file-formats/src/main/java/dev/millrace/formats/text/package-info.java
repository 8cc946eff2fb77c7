/** Counts, JSON and property names as text, for messages and for exported files. */
@NullMarked
package dev.millrace.formats.text;

import org.jspecify.annotations.NullMarked;
