package dev.millrace.processor;

import dev.millrace.schemas.stored.Journal;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one partition of a topic is turned into. One thread at a time applies records; any thread reads. */
public interface View extends AutoCloseable {
    /** One record. A null value removes the key. */
    record Update(byte[] key, byte @Nullable [] value) {
        /** About twice the longest URI that a hub takes, and below Lucene's limit on a term. */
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

    /** Applies records in order. After a crash some come again, so a replay must end in the same view. */
    void apply(List<Update> updates);

    Serving<?> serving();

    /** Puts all that has been applied on disk. */
    void persist();

    @Override
    void close();
}
