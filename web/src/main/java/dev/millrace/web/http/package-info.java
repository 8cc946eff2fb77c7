/** A request and a reply as handlers see them. */
@NullMarked
package dev.millrace.web.http;

import org.jspecify.annotations.NullMarked;
