/** Decides when a job runs and on which node, and retries failed runs. */
@NullMarked
package dev.millrace.jobs.scheduler;

import org.jspecify.annotations.NullMarked;
