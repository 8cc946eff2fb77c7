/** The records on the topics and the tokens in clients' hands: stored format 1. */
@NullMarked
package dev.millrace.schemas.stored;

import org.jspecify.annotations.NullMarked;
