/** Failures that a caller can act on, and the limits that cause some of them. */
@NullMarked
package dev.millrace.schemas.problem;

import org.jspecify.annotations.NullMarked;
