/** Writes, lookups and feeds in both JSON protocols, and the hub's start, limits and recovery. */
package dev.millrace.acceptance.core;
