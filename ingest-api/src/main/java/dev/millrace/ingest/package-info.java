/**
 * The write side. A write passes through {@code routes} (parse), {@code submit} (find the store's writer), {@code
 * writer} (queue and commit) and {@code core} (decide). {@code manage} changes stores and datasets.
 */
@NullMarked
package dev.millrace.ingest;

import org.jspecify.annotations.NullMarked;
