package dev.millrace.ingest.core;

import java.util.List;
import java.util.function.Supplier;

/**
 * What the writer remembers of an entity.
 *
 * @param touched when it was last written, or counted as seen by a full sync
 * @param links gives its sameAs targets. A long list is read only when asked for, as a step looks up many entries.
 */
public record Entry(long version, boolean deleted, byte[] digest, long touched, Supplier<List<String>> links) {
    public Entry(long version, boolean deleted, byte[] digest, long touched, List<String> links) {
        this(version, deleted, digest, touched, links.isEmpty() ? List::of : () -> links);
    }

    /** Whether this stands for no entry. A repair holds such a one to take an entity out of the index. */
    public boolean removed() {
        return version == Change.NEW;
    }
}
