/** The read service: it calls the shards of the views and merges their answers. Its methods may block. */
@NullMarked
package dev.millrace.query.read;

import org.jspecify.annotations.NullMarked;
