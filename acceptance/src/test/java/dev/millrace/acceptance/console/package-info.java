/** The web console: how it is served, its linters and its browser tests. */
package dev.millrace.acceptance.console;
