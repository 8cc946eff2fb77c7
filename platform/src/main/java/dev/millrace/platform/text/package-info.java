/** Turns text into search terms, by the same rules for entities and for annotations. */
@NullMarked
package dev.millrace.platform.text;

import org.jspecify.annotations.NullMarked;
