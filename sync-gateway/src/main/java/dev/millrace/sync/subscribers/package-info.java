/** Who follows which feed, and how far behind they are. */
@NullMarked
package dev.millrace.sync.subscribers;

import org.jspecify.annotations.NullMarked;
