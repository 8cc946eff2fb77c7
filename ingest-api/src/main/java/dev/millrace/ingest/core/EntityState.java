package dev.millrace.ingest.core;

import dev.millrace.schemas.wire.LossyMembers;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What the writer's index holds for an entity.
 *
 * @param touched when the entity was last written, or last seen by a full sync
 * @param provenance a stored {@link Provenance}
 * @param links its sameAs targets, loaded lazily because the list may be long and a step looks up many entities
 * @param lossy its {@link LossyMembers}, loaded lazily too
 */
public record EntityState(
        long version,
        boolean deleted,
        byte[] digest,
        long recorded,
        long touched,
        byte @Nullable [] provenance,
        Supplier<List<String>> links,
        Supplier<byte @Nullable []> lossy) {
    public static EntityState of(long version, EntityChange.EncodedContent content, byte @Nullable [] provenance) {
        List<String> links = content.links();
        byte[] lossy = content.lossy();
        long recorded = content.encoded().recorded();
        return new EntityState(
                version,
                content.encoded().deleted(),
                content.digest(),
                recorded,
                recorded,
                provenance,
                links.isEmpty() ? List::of : () -> links,
                () -> lossy);
    }

    /** Loads what is lazy, as the result may replace this in the index. */
    EntityState touchedAt(long time) {
        List<String> loadedLinks = links.get();
        byte[] loadedLossy = lossy.get();
        return new EntityState(
                version, deleted, digest, recorded, time, provenance, () -> loadedLinks, () -> loadedLossy);
    }

    boolean writtenBy(String job) {
        return job.equals(Provenance.read(provenance).job());
    }

    /** Whether this is a marker by which a repair removes the entity from the index. */
    public boolean removed() {
        return version == EntityChange.NEW;
    }
}
