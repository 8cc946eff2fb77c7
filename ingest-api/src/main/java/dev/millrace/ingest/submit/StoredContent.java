package dev.millrace.ingest.submit;

import dev.millrace.ingest.core.EntityChange.EncodedContent;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.wire.Encoded;

/** Charges the memory budget for decoding a stored entity, since the writer's core knows no budget. */
public final class StoredContent {
    /** A lease does not count so little, and the test would cost more than it saves. */
    private static final int MAX_UNCHARGED_BYTES = 1 << 10;

    private StoredContent() {}

    /** Returns the entity, for {@link EncodedContent#of(Encoded)} or {@link EncodedContent#linksOf}. */
    public static Encoded charged(Encoded stored) {
        if (stored.size() > MAX_UNCHARGED_BYTES && EncodedContent.mustBeDecoded(stored)) {
            MemoryLease.useForEntity(Footprint.of(stored));
        }
        return stored;
    }
}
