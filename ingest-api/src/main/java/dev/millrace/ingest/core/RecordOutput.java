package dev.millrace.ingest.core;

import dev.millrace.schemas.stored.Part;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Receives the records of a {@link TransactionState}, which are all committed together. */
public interface RecordOutput {
    /** A new version, for the dataset's feed and the journal. */
    void change(String id, Part part, byte @Nullable [] provenance);

    /** A version that the dataset's feed already has, for the journal only. */
    void journal(String id, Part part, byte @Nullable [] provenance);

    /** An entity's sameAs targets have changed to these. */
    void links(EntityKey key, List<String> targets);

    /** A sameAs link to this subject was removed, so its cluster may have split. */
    void unlinked(EntityKey target);

    /** A null value removes the note. */
    void note(String key, @Nullable String value);
}
