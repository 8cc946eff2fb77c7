/** Annotations as JSON-LD documents: contexts, conversion between models, validation and Turtle. No I/O. */
@NullMarked
package dev.millrace.annotations.model;

import org.jspecify.annotations.NullMarked;
