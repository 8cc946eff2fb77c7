/** Requests that the hub makes to other servers, and the logins that it makes them with. */
@NullMarked
package dev.millrace.jobs.outbound;

import org.jspecify.annotations.NullMarked;
