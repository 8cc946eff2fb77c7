/** The Java client of a Millrace hub. Start with {@link dev.millrace.client.MillraceClient}. */
@NullMarked
package dev.millrace.client;

import org.jspecify.annotations.NullMarked;
