package dev.millrace.ingest.core;

import java.util.List;

/**
 * What the writer remembers of an entity.
 *
 * @param touched when it was last written, or counted as seen by a full sync
 * @param links its sameAs targets
 */
public record Entry(long version, boolean deleted, byte[] digest, long touched, List<String> links) {}
