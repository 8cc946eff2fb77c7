/** A real Kafka broker inside this process. */
@NullMarked
package dev.millrace.app.broker;

import org.jspecify.annotations.NullMarked;
