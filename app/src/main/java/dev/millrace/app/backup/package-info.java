/** The commands that save a hub to an archive and restore it. */
@NullMarked
package dev.millrace.app.backup;

import org.jspecify.annotations.NullMarked;
