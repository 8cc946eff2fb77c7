/** Stored format 1: the records on the topics, and the tokens that clients hold. */
@NullMarked
package dev.millrace.schemas.stored;

import org.jspecify.annotations.NullMarked;
