package dev.millrace.ingest.core;

import java.util.List;
import java.util.function.Supplier;

/**
 * What the writer's index holds for an entity.
 *
 * @param touched when the entity was last written, or last seen by a full sync
 * @param links its sameAs targets, loaded lazily because the list may be long and a step looks up many entities
 */
public record EntityState(long version, boolean deleted, byte[] digest, long touched, Supplier<List<String>> links) {
    public EntityState(long version, boolean deleted, byte[] digest, long touched, List<String> links) {
        this(version, deleted, digest, touched, links.isEmpty() ? List::of : () -> links);
    }

    /** Whether this is a marker by which a repair removes the entity from the index. */
    public boolean removed() {
        return version == EntityChange.NEW;
    }
}
