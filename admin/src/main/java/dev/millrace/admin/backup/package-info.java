/** A hub as one archive, and back: gzipped lines of JSON with the catalogue and every version. */
@NullMarked
package dev.millrace.admin.backup;

import org.jspecify.annotations.NullMarked;
