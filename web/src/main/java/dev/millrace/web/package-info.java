/** What every WebFlux gateway shares: request binding, problem documents, streamed bodies, authentication and grants. */
@NullMarked
package dev.millrace.web;

import org.jspecify.annotations.NullMarked;
