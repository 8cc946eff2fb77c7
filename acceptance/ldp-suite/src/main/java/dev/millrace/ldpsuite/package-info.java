/** Runs the W3C's LDP test suite in a JVM of its own. */
package dev.millrace.ldpsuite;
