/** The route table, and what lies between a socket and a handler. */
@NullMarked
package dev.millrace.web.http;

import org.jspecify.annotations.NullMarked;
