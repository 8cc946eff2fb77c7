/** The filters that decide who a request is from. */
@NullMarked
package dev.millrace.web.security;

import org.jspecify.annotations.NullMarked;
