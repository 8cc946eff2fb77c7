/** Adapts blocking handlers to WebFlux routes, and knows which routes there are. */
@NullMarked
package dev.millrace.web.routing;

import org.jspecify.annotations.NullMarked;
