/** What a node tells its operators: health, metrics and logs. */
@NullMarked
package dev.millrace.app.monitor;

import org.jspecify.annotations.NullMarked;
