/** Authentication by bearer tokens, the hub's own clients, and their grants. */
@NullMarked
package dev.millrace.web.security;

import org.jspecify.annotations.NullMarked;
