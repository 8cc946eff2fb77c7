/** The HTTP routes of LDP and the Terse API: methods, headers and representations. */
@NullMarked
package dev.millrace.ldp.routes;

import org.jspecify.annotations.NullMarked;
