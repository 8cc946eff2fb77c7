/** Reads gathered over the shards of the views, and merged. They may block. */
@NullMarked
package dev.millrace.query.read;

import org.jspecify.annotations.NullMarked;
