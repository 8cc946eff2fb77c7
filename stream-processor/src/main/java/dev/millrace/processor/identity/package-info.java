/** The identity store: sameAs links in both directions. */
@NullMarked
package dev.millrace.processor.identity;

import org.jspecify.annotations.NullMarked;
