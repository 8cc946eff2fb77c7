package dev.millrace.processor.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.schemas.stored.Journal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;

/**
 * Replaces the links of sources, each at most once, in write batches of bounded size.
 *
 * <p>A source with many links takes several batches. Readers trust an incoming link, so a crash must not leave one behind.
 * The first batch therefore stores the new targets together with a <em>pending</em> entry that holds the old ones, and the
 * last removes that entry. A store that finds such an entry when it opens repeats the steps in between.
 */
final class LinkWriter {
    private static final int SHORT_ID_BYTES = 64;

    /** A longer id gets an alias if its length times the number of its targets exceeds this. */
    private static final int MAX_PLAIN_BYTES = 16 << 10;

    /** A source with at most this many old and new targets in total is changed in one batch. */
    private static final int MAX_ATOMIC_TARGETS = 200;

    private static final byte[] NOTHING = {};

    private final RocksDatabase rocks;
    private final RocksWriteBatch batch = new RocksWriteBatch();

    LinkWriter(RocksDatabase rocks) {
        this.rocks = rocks;
    }

    /** Completes the change that a crash interrupted, if there is one. */
    static void finishInterrupted(RocksDatabase rocks) {
        LinkWriter writer = new LinkWriter(rocks);
        rocks.scan(LinkKeys.PENDING, LinkKeys.PENDING, (key, pending) -> {
            Journal.Key source = LinkKeys.pendingSource(key);
            byte[] after = requireNonNullElse(rocks.get(LinkKeys.outgoing(source)), NOTHING);
            writer.moveIncoming(source, Arrays.copyOfRange(pending, 1, pending.length), pending[0] == 1, after, true);
            writer.batch.delete(key);
            return true;
        });
        writer.finish();
    }

    void replace(Journal.Key source, byte[] after) {
        byte[] outgoing = LinkKeys.outgoing(source);
        byte[] before = requireNonNullElse(rocks.get(outgoing), NOTHING);
        if (Arrays.equals(before, after)) {
            return;
        }
        // Release 1.0 had no aliases, so the number of the old targets does not tell how they are indexed.
        boolean wasAliased = needsAlias(source, before)
                && rocks.get(LinkKeys.aliasedId(LinkKeys.name(source, true), source.dataset())) != null;
        if (after.length > 0) {
            batch.put(outgoing, after);
        } else {
            batch.delete(outgoing);
        }
        boolean multiBatch = count(before) + count(after) > MAX_ATOMIC_TARGETS;
        if (multiBatch) {
            batch.put(
                    LinkKeys.pending(source),
                    ByteBuffer.allocate(1 + before.length)
                            .put((byte) (wasAliased ? 1 : 0))
                            .put(before)
                            .array());
        }
        moveIncoming(source, before, wasAliased, after, multiBatch);
        if (multiBatch) {
            batch.delete(LinkKeys.pending(source));
        }
        writeIfFull();
    }

    /** Adds before it removes, so that a reader never misses a link that stays. */
    private void moveIncoming(Journal.Key source, byte[] before, boolean wasAliased, byte[] after, boolean multiBatch) {
        long dataset = source.dataset();
        boolean aliased = needsAlias(source, after);
        byte[] name = LinkKeys.name(source, aliased);
        if (aliased) {
            batch.put(LinkKeys.aliasedId(name, dataset), LinkKeys.name(source, false));
        }
        List<String> kept = new ArrayList<>();
        forEachTarget(after, target -> {
            batch.put(LinkKeys.incoming(target, name, dataset), NOTHING);
            if (before.length > 0 && aliased == wasAliased) {
                kept.add(target);
            }
            if (multiBatch) {
                writeIfFull();
            }
            return true;
        });
        Collections.sort(kept);
        byte[] oldName = LinkKeys.name(source, wasAliased);
        forEachTarget(before, target -> {
            if (Collections.binarySearch(kept, target) < 0) {
                batch.delete(LinkKeys.incoming(target, oldName, dataset));
            }
            if (multiBatch) {
                writeIfFull();
            }
            return true;
        });
        if (wasAliased && !aliased) {
            batch.delete(LinkKeys.aliasedId(oldName, dataset));
        }
    }

    private void writeIfFull() {
        if (batch.bytes() > RocksDatabase.MAX_BATCH_BYTES) {
            finish();
        }
    }

    /** Writes the remaining changes. */
    void finish() {
        rocks.drain(batch);
    }

    private static boolean needsAlias(Journal.Key source, byte[] targets) {
        int length = source.id().getBytes(UTF_8).length;
        return length > SHORT_ID_BYTES && length * count(targets) > MAX_PLAIN_BYTES;
    }

    private static long count(byte[] targets) {
        long count = targets.length == 0 ? 0 : 1;
        for (byte b : targets) {
            count += b == '\n' ? 1 : 0;
        }
        return count;
    }

    /** Visits the targets in a links record one at a time, as there may be a million, until the visitor returns false. */
    static void forEachTarget(byte[] targets, Predicate<String> visitor) {
        int start = 0;
        for (int end = 0; end <= targets.length; end++) {
            if (end == targets.length || targets[end] == '\n') {
                if (end > start && !visitor.test(new String(targets, start, end - start, UTF_8))) {
                    return;
                }
                start = end + 1;
            }
        }
    }
}
