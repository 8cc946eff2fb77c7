/** Load drivers. They speak only HTTP and Kafka's protocol, so they measure any server alike. */
@NullMarked
package dev.millrace.benchmarks;

import org.jspecify.annotations.NullMarked;
