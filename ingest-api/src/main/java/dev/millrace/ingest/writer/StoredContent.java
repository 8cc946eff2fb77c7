package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.EntityChange.EncodedContent;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.wire.Encoded;

/** Charges the memory budget for finding a stored entity's links, since the writer's core knows no budget. */
public final class StoredContent {
    private StoredContent() {}

    /** Returns the entity, for {@link EncodedContent#of(Encoded)} or {@link EncodedContent#linksOf}. */
    public static Encoded charged(Encoded stored) {
        if (EncodedContent.mayHaveLinks(stored)) {
            MemoryLease.useForEntity(Footprint.of(stored));
        }
        return stored;
    }
}
