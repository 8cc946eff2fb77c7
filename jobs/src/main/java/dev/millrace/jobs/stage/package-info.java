/** What the three stages of a job have in common: its source, its transform and its sink. */
@NullMarked
package dev.millrace.jobs.stage;

import org.jspecify.annotations.NullMarked;
