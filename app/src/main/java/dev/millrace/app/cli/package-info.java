/** What the commands that talk to a hub share: their connection, their output and their exit statuses. */
@NullMarked
package dev.millrace.app.cli;

import org.jspecify.annotations.NullMarked;
