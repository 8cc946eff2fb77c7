/**
 * Maps rows of named values to entities: ids, references, titles, types and lists. It does not know where the rows come
 * from.
 */
@NullMarked
package dev.millrace.formats.mapping;

import org.jspecify.annotations.NullMarked;
