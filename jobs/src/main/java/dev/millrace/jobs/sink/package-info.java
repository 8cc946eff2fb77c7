/** Where a job writes entities: {@link JobSink} and its built-in types. */
@NullMarked
package dev.millrace.jobs.sink;

import org.jspecify.annotations.NullMarked;
