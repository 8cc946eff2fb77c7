/** Resources and containers as a view of one dataset, and the rules for changing them. */
@NullMarked
package dev.millrace.ldp.resource;

import org.jspecify.annotations.NullMarked;
