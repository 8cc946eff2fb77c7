/** The W3C Web Annotation Protocol, with Elucidate's search, batch and group services. */
@NullMarked
package dev.millrace.annotations;

import org.jspecify.annotations.NullMarked;
