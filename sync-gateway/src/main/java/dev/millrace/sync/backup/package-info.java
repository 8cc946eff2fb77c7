/** A hub as one archive, and back: gzipped lines of JSON with the catalogue and every version. */
@NullMarked
package dev.millrace.sync.backup;

import org.jspecify.annotations.NullMarked;
