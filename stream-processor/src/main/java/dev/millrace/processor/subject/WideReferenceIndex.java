package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.processor.view.Sha256;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * The incoming references of <em>wide</em> parts: those with so many targets, or so long an id, that repeating the id in
 * each key would cost too much. The keys hold a short alias instead. Aliases are unordered, so a reader scans all of a target's.
 *
 * <p>Such a part takes several write batches: first the references that it adds, then the part, then those that it
 * removes. A crash in between only leaves stale extra entries, and readers check each entry against the part.
 */
final class WideReferenceIndex {
    private static final int MAX_PLAIN_TARGETS = 20_000;
    private static final int SHORT_ID_BYTES = 128;

    /** A part with a longer id is wide if that length times the number of its targets exceeds this. */
    private static final int MAX_PLAIN_BYTES = 128 << 10;

    private static final int PLAIN_TARGETS_PER_BATCH = 500;
    private static final byte[] NOTHING = {};

    private final RocksDatabase rocks;

    WideReferenceIndex(RocksDatabase rocks) {
        this.rocks = rocks;
    }

    static boolean isWide(byte[] id, long[] targets) {
        return targets.length > MAX_PLAIN_TARGETS
                || (id.length > SHORT_ID_BYTES && (long) id.length * targets.length > MAX_PLAIN_BYTES);
    }

    /**
     * Replaces the targets of a part when the old or the new part is wide. All earlier changes must have been written.
     *
     * @param withPart the batch that {@code writePart} writes
     */
    void replace(long dataset, String uri, long[] before, long[] after, RocksWriteBatch withPart, Runnable writePart) {
        byte[] id = uri.getBytes(UTF_8);
        byte[] alias = Sha256.alias(id);
        byte[] idKey = SubjectKeys.wideId(dataset, alias);
        // Release 1.0 had no aliases, so the size of the old part does not tell how it is indexed.
        boolean wasWide = rocks.get(idKey) != null;
        boolean wide = isWide(id, after);
        long[] added = wide == wasWide ? without(after, before) : after;
        long[] removed = wide == wasWide ? without(before, after) : before;
        if (wide) {
            changeAliased(dataset, alias, added, true);
            withPart.put(idKey, id);
        } else {
            changePlain(dataset, uri, added, true);
            withPart.delete(idKey);
        }
        writePart.run();
        if (wasWide) {
            changeAliased(dataset, alias, removed, false);
        } else {
            changePlain(dataset, uri, removed, false);
        }
    }

    private void changeAliased(long dataset, byte[] alias, long[] targets, boolean add) {
        RocksWriteBatch changes = new RocksWriteBatch();
        for (long target : targets) {
            byte[] key = SubjectKeys.wideReference(target, dataset, alias);
            if (add) {
                changes.put(key, NOTHING);
            } else {
                changes.delete(key);
            }
            if (changes.bytes() > RocksDatabase.MAX_BATCH_BYTES) {
                rocks.drain(changes);
            }
        }
        rocks.write(changes);
    }

    private void changePlain(long dataset, String uri, long[] targets, boolean add) {
        ReferenceIndex references = new ReferenceIndex();
        RocksWriteBatch changes = new RocksWriteBatch();
        for (int from = 0; from < targets.length; from += PLAIN_TARGETS_PER_BATCH) {
            long[] some = Arrays.copyOfRange(targets, from, Math.min(targets.length, from + PLAIN_TARGETS_PER_BATCH));
            references.replace(dataset, uri, add ? ReferenceIndex.NONE : some, add ? some : ReferenceIndex.NONE);
            references.write(rocks, changes);
        }
    }

    private static long[] without(long[] targets, long[] others) {
        return Arrays.stream(targets)
                .filter(target -> Arrays.binarySearch(others, target) < 0)
                .toArray();
    }

    /** Visits the ids of the wide parts in these datasets that may refer to the target, in no particular order. */
    static void forEachReferrer(RocksDatabase rocks, ShardScope within, long target, Consumer<byte[]> action) {
        byte[] prefix = SubjectKeys.wideReferences(target);
        rocks.scan(prefix, prefix, (key, value) -> {
            long dataset = ByteBuffer.wrap(key).getLong(prefix.length);
            byte[] alias = Arrays.copyOfRange(key, prefix.length + Long.BYTES, key.length);
            byte[] id = within.includes(dataset) ? rocks.get(SubjectKeys.wideId(dataset, alias)) : null;
            if (id != null) {
                action.accept(id);
            }
            return true;
        });
    }
}
