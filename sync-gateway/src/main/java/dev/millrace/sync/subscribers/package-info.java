/** The positions of named subscribers, and their lag. */
@NullMarked
package dev.millrace.sync.subscribers;

import org.jspecify.annotations.NullMarked;
