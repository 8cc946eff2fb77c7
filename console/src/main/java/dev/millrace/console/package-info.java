/** Serves the web console, whose source is in {@code src/main/console}. */
@NullMarked
package dev.millrace.console;

import org.jspecify.annotations.NullMarked;
