package dev.millrace.processor.view;

import dev.millrace.schemas.stored.Journal;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The materialised view of one partition of a topic. One thread at a time applies records; any thread reads. */
public interface ShardView extends AutoCloseable {
    /** One record. A null value removes the key. */
    record ViewRecord(byte[] key, byte @Nullable [] value) {
        /** About twice the maximum URI length, and below Lucene's limit on a term. */
        private static final int MAX_KEY_BYTES = 32_000;

        /** The key, or null if it is not one that a hub writes to the journal or the links. */
        public Journal.@Nullable Key journalKey() {
            if (key.length <= Long.BYTES || key.length > MAX_KEY_BYTES) {
                return null;
            }
            Journal.Key read = Journal.Key.read(key);
            boolean valid = read.dataset() > 0
                    && read.version() >= Journal.UNLINKED
                    && read.id().indexOf('\0') < 0;
            return valid && (read.id().indexOf('\uFFFD') < 0 || Arrays.equals(read.bytes(), key)) ? read : null;
        }
    }

    /** Applies records in order. It must be idempotent, because records are replayed after a crash. */
    void apply(List<ViewRecord> updates);

    ShardServer<?> server();

    /** Flushes all applied records to disk. */
    void persist();

    @Override
    void close();
}
