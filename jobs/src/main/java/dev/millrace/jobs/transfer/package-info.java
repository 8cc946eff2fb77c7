/** One run of a job: reading a source, transforming, writing a sink, and keeping the place. */
@NullMarked
package dev.millrace.jobs.transfer;

import org.jspecify.annotations.NullMarked;
