/** The local key-value stores in which writers and views keep what they derive from the log. */
@NullMarked
package dev.millrace.platform.cache;

import org.jspecify.annotations.NullMarked;
