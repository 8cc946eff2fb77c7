package dev.millrace.client;

import java.time.Instant;

/**
 * A dataset's size.
 *
 * @param entities live entities
 * @param changes versions ever written
 */
public record DatasetInfo(String name, long entities, long changes, Instant lastModified) {}
