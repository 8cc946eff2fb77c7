/** Annotations as documents: their vocabularies, conversion, Turtle, and what they point at. No I/O. */
@NullMarked
package dev.millrace.annotations.model;

import org.jspecify.annotations.NullMarked;
