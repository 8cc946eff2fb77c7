/** Lookup, listing, traversal, search and history. Internal to Millrace. */
@NullMarked
package dev.millrace.query;

import org.jspecify.annotations.NullMarked;
