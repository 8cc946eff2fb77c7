package dev.millrace.ingest.core;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A writer's local copy of what it has committed. */
public interface Index {
    /** The entry of each key, or null. */
    List<@Nullable Entry> entries(List<Key> keys);

    /** In order of id, the first entries after {@code after} whose ids start with {@code prefix}. */
    List<Map.Entry<String, Entry>> scan(long dataset, String prefix, String after, int limit);

    /** The note, or the empty string. */
    String note(String key);

    /** In order of key, the first notes after {@code after} whose keys start with {@code prefix}. */
    List<Map.Entry<String, String>> notes(String prefix, String after, int limit);

    /**
     * Takes in changes that are not committed yet. Until they are, what they touch must count as damaged, so that an
     * abort or a crash has it read again from the log.
     */
    void stage(Map<Key, Entry> entries, Map<String, String> notes);
}
