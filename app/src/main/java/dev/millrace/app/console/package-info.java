/** Serves the web console, whose source is in {@code src/main/console}. */
@NullMarked
package dev.millrace.app.console;

import org.jspecify.annotations.NullMarked;
