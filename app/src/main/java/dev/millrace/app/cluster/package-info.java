/** A whole cluster on one machine, as local processes. */
@NullMarked
package dev.millrace.app.cluster;

import org.jspecify.annotations.NullMarked;
