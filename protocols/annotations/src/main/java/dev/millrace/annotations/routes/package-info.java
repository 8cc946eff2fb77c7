/** The Web Annotation Protocol and Elucidate's services over HTTP. */
@NullMarked
package dev.millrace.annotations.routes;

import org.jspecify.annotations.NullMarked;
