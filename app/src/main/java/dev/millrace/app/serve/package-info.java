/** Starting and stopping one node. */
@NullMarked
package dev.millrace.app.serve;

import org.jspecify.annotations.NullMarked;
