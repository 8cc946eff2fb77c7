/** Access to Kafka: the client factories, the hub's topics, the stored record format and the read barrier. */
@NullMarked
package dev.millrace.platform.log;

import org.jspecify.annotations.NullMarked;
