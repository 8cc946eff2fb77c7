/** The routes that read the views, on both faces. */
@NullMarked
package dev.millrace.query.routes;

import org.jspecify.annotations.NullMarked;
