/** HTTP requests from jobs to other servers, and the logins that authenticate them. */
@NullMarked
package dev.millrace.jobs.outbound;

import org.jspecify.annotations.NullMarked;
