/** JSON text in and out, with exact numbers and errors that name their place. */
@NullMarked
package dev.millrace.schemas.json;

import org.jspecify.annotations.NullMarked;
