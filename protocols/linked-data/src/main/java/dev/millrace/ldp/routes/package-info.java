/** The HTTP side: methods, headers and representations. */
@NullMarked
package dev.millrace.ldp.routes;

import org.jspecify.annotations.NullMarked;
