/** Who is calling, and what they may do. */
@NullMarked
package dev.millrace.platform.access;

import org.jspecify.annotations.NullMarked;
