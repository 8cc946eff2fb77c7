/** Shared by the commands: common flags, output formatting and exit statuses. */
@NullMarked
package dev.millrace.app.cli;

import org.jspecify.annotations.NullMarked;
