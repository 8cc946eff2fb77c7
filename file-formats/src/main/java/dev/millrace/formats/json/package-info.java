/** Reads plain JSON and JSON Lines as rows. */
@NullMarked
package dev.millrace.formats.json;

import org.jspecify.annotations.NullMarked;
