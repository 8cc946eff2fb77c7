/** The Terse profile of JSON-LD, and the patches and problems of its API. */
@NullMarked
package dev.millrace.ldp.terse;

import org.jspecify.annotations.NullMarked;
