/** What every request passes through: ids, logs, metrics, CORS and the mapping of failures. */
@NullMarked
package dev.millrace.web.server;

import org.jspecify.annotations.NullMarked;
