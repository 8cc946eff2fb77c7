/** Where a job saves its token, the full sync in progress and the result of its last run. */
@NullMarked
package dev.millrace.jobs.checkpoint;

import org.jspecify.annotations.NullMarked;
