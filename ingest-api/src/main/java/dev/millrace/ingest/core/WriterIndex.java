package dev.millrace.ingest.core;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A writer's local cache of what it has committed: the state of each entity, and the notes. */
public interface WriterIndex {
    /** Sorts before every id and key, so a scan after it starts at the beginning. */
    String SCAN_START = "";

    /** The state of each entity, or null for one that was never stored. */
    List<@Nullable EntityState> entries(List<EntityKey> keys);

    /** In order of id, the first entries after {@code after} whose ids start with {@code prefix}. */
    List<Map.Entry<String, EntityState>> scan(long dataset, String prefix, String after, int limit);

    @Nullable
    String note(String key);

    /** The core decodes through this, so that the memory which that takes can be counted. */
    default Entity decode(Encoded entity) {
        return entity.entity();
    }

    /** In order of key, the first notes after {@code after} whose keys start with {@code prefix}. */
    List<Map.Entry<String, String>> notes(String prefix, String after, int limit);

    /**
     * Writes uncommitted changes to the index, to bound a transaction's memory. Until the commit, the affected datasets
     * must be marked invalid, so that after an abort or a crash they are rebuilt from the log.
     *
     * @param notes a null value removes the note
     */
    void stage(Map<EntityKey, EntityState> entries, Map<String, @Nullable String> notes);
}
