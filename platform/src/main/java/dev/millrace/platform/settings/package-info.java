/** The settings that a node is started with. */
@NullMarked
package dev.millrace.platform.settings;

import org.jspecify.annotations.NullMarked;
