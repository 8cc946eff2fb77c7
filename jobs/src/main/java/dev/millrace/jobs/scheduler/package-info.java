/** Jobs: their definitions and routes, when they run, and on which node. */
@NullMarked
package dev.millrace.jobs.scheduler;

import org.jspecify.annotations.NullMarked;
