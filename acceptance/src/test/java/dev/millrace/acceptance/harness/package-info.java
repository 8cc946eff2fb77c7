/** Starts the built jar as a process, and calls it over HTTP. */
package dev.millrace.acceptance.harness;
