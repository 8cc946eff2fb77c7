/** Feeds over HTTP: pages, long polls and event streams. */
@NullMarked
package dev.millrace.sync.delivery;

import org.jspecify.annotations.NullMarked;
