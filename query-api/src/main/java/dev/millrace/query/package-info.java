/** Lookup, listing, traversal, search and history. */
@NullMarked
package dev.millrace.query;

import org.jspecify.annotations.NullMarked;
