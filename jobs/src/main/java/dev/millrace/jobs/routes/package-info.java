/** The HTTP routes that manage jobs and logins. */
@NullMarked
package dev.millrace.jobs.routes;

import org.jspecify.annotations.NullMarked;
