/** Where a job reads entities: {@link JobSource} and its built-in types. */
@NullMarked
package dev.millrace.jobs.source;

import org.jspecify.annotations.NullMarked;
