/** Reads Turtle, N-Triples and JSON-LD files of any size, and groups their triples into entities. */
@NullMarked
package dev.millrace.formats.triples;

import org.jspecify.annotations.NullMarked;
