/** The commands that manage and read a hub's data. */
@NullMarked
package dev.millrace.app.commands;

import org.jspecify.annotations.NullMarked;
