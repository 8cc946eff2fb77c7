/** What an export adds to a lossy format, and an import reads, so that the two together change nothing. */
@NullMarked
package dev.millrace.formats.roundtrip;

import org.jspecify.annotations.NullMarked;
