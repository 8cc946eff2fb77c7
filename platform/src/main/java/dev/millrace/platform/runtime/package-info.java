/** Background threads, deadlines, request ids, and buffers that spill to disk. */
@NullMarked
package dev.millrace.platform.runtime;

import org.jspecify.annotations.NullMarked;
