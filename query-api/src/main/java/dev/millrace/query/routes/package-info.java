/** The routes that read the views, in the Universal Data API and in Web of Data. */
@NullMarked
package dev.millrace.query.routes;

import org.jspecify.annotations.NullMarked;
