/** Who is calling, and what they may do. */
@NullMarked
package dev.millrace.web.access;

import org.jspecify.annotations.NullMarked;
