/** Threads, waiting, and bytes that may outgrow the heap. */
@NullMarked
package dev.millrace.platform.runtime;

import org.jspecify.annotations.NullMarked;
