/** Which node owns which partition of a service, and calls between nodes. */
@NullMarked
package dev.millrace.platform.cluster;

import org.jspecify.annotations.NullMarked;
