package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.stored.Varints;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A validated record of the journal: applying it cannot fail on malformed bytes.
 *
 * @param part null, like the value, for a tombstone
 * @param targets the part's {@link ReferenceIndex#hashes}
 */
record JournalRecord(
        Journal.Key key, byte @Nullable [] value, @Nullable Part part, long[] targets) {
    /** Null for a record that is not about a part, or that cannot be decoded. */
    static @Nullable JournalRecord read(ShardView.ViewRecord update, UnindexedReporter unindexed) {
        Journal.Key key = update.journalKey();
        byte[] value = update.value();
        if (key == null) {
            unindexed.skipped(update, "the key is malformed");
            return null;
        } else if (key.version() == Journal.UNLINKED) {
            return null;
        } else if (value == null) {
            return new JournalRecord(key, null, null, ReferenceIndex.NONE);
        }
        try {
            Part part = part(key, value);
            return new JournalRecord(key, value, part, ReferenceIndex.hashes(part));
        } catch (RuntimeException | StackOverflowError e) {
            unindexed.skipped(update, e.toString());
            return null;
        }
    }

    private static Part part(Journal.Key key, byte[] value) {
        ByteBuffer head = ByteBuffer.wrap(value);
        long version = Varints.get(head);
        long exactLength = Varints.get(head);
        if (version < 1 || (key.version() != Journal.LATEST && key.version() != version)) {
            throw new IllegalArgumentException("the version is not that of the key");
        } else if (exactLength < 0 || exactLength > head.remaining()) {
            throw new IllegalArgumentException("the exact form is longer than the value");
        }
        Part part = Journal.part(key.dataset(), value);
        String id = part.encoded().id();
        if (!id.equals(key.id()) && !Arrays.equals(id.getBytes(UTF_8), key.id().getBytes(UTF_8))) {
            throw new IllegalArgumentException("the id is not that of the key");
        }
        return part;
    }
}
