/** Backup and restore. An archive is gzipped lines of JSON, with the catalogue and every version of every entity. */
@NullMarked
package dev.millrace.admin.backup;

import org.jspecify.annotations.NullMarked;
