/** Jobs within a hub, between hubs, and against mock servers. */
package dev.millrace.acceptance.jobs;
