package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cache.Changes;
import dev.millrace.platform.cache.Rocks;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Postings;
import dev.millrace.processor.InvalidCacheException;
import dev.millrace.processor.Unindexed;
import dev.millrace.schemas.stored.Part;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What one write batch does to the postings and their counts. */
final class PostingChanges {
    private static final int COUNT_OVERHEAD = 120;

    private final Rocks rocks;
    private final Indexer indexer;
    private final byte[] prefix;
    private final Changes changes;
    private final Unindexed unindexed;

    /** What to add to the entities and to the rows that each key counts. */
    private final Map<byte[], long[]> added = new TreeMap<>(Arrays::compareUnsigned);

    /** The markers that this batch has written. */
    private final Set<byte[]> marked = new TreeSet<>(Arrays::compareUnsigned);

    private long bytes;

    PostingChanges(Rocks rocks, Indexer indexer, Changes changes, Unindexed unindexed) {
        this.rocks = rocks;
        this.indexer = indexer;
        this.prefix =
                java.util.Objects.requireNonNullElse(indexer.prefix(), "\0").getBytes(UTF_8);
        this.changes = changes;
        this.unindexed = unindexed;
    }

    /** An entity written through another face may be anything, and must not stop the views. */
    static Postings postings(Indexer indexer, @Nullable Part part, Consumer<Throwable> onFailure) {
        try {
            return part == null || part.encoded().deleted() ? Postings.NONE : indexer.postings(part);
        } catch (RuntimeException | StackOverflowError e) {
            onFailure.accept(e);
            return Postings.NONE;
        }
    }

    void replace(long dataset, byte[] id, @Nullable Part old, @Nullable Part part) {
        if (id.length >= prefix.length && Arrays.equals(id, 0, prefix.length, prefix, 0, prefix.length)) {
            String name = new String(id, prefix.length, id.length - prefix.length, UTF_8);
            Consumer<String> report =
                    why -> unindexed.report(Unindexed.Index.POSTINGS, dataset, indexer.prefix() + name, why);
            remove(dataset, name, postings(indexer, old, reportedBefore -> {}));
            Postings postings = postings(indexer, part, failure -> report.accept(failure.toString()));
            if (!postings.complete()) {
                report.accept("it has too many terms, and only the first "
                        + postings.terms().size() + " are indexed");
            }
            add(dataset, name, postings);
        }
    }

    private void add(long dataset, String name, Postings postings) {
        if (needsMarker(name, postings)) {
            byte[] marker = PostingKeys.marker(dataset, name);
            changes.put(marker, name.getBytes(UTF_8));
            marked.add(marker);
        }
        move(dataset, PostingKeys.shortened(name), postings, 1);
    }

    /** Release 1.0 wrote no markers. It neither shortened names nor left terms out. */
    private void remove(long dataset, String name, Postings postings) {
        String stored = name;
        if (needsMarker(name, postings)) {
            byte[] marker = PostingKeys.marker(dataset, name);
            if (marked.contains(marker) || rocks.get(marker) != null) {
                changes.delete(marker);
                stored = PostingKeys.shortened(name);
            } else if (!postings.complete()
                    || (long) name.length() * postings.terms().size() > Rocks.MAX_BATCH_BYTES) {
                throw new InvalidCacheException(
                        "an earlier release indexed more of an entity than this one can remove");
            }
        }
        move(dataset, stored, postings, -1);
    }

    private static boolean needsMarker(String name, Postings postings) {
        return !postings.complete()
                || (PostingKeys.isLong(name) && !postings.terms().isEmpty());
    }

    /** About how much memory the gathered counts take, here and in the batch. */
    long bytes() {
        return bytes;
    }

    private void move(long dataset, String name, Postings postings, int sign) {
        postings.terms().forEach((term, rows) -> {
            byte[] key = PostingKeys.posting(dataset, term, postings.order(), name);
            if (sign < 0) {
                changes.delete(key);
            } else {
                changes.put(key, PostingKeys.value(rows));
            }
            count(PostingKeys.of(PostingKeys.COUNT, dataset, term), sign, rows.size());
        });
        for (String term : postings.ranked()) {
            for (int level = 1; level <= Postings.LEVELS; level++) {
                count(PostingKeys.node(dataset, term, level, Postings.node(postings.order(), level)), sign, 0);
            }
        }
    }

    private void count(byte[] key, long sign, int rows) {
        long[] sums = added.computeIfAbsent(key, unused -> {
            bytes += COUNT_OVERHEAD + 2L * key.length;
            return new long[2];
        });
        sums[0] += sign;
        sums[1] += sign * rows;
    }

    /** Adds the new counts to the batch, and starts afresh. */
    void finish() {
        added.values().removeIf(sums -> sums[0] == 0 && sums[1] == 0);
        var stored = rocks.getAll(List.copyOf(added.keySet())).iterator();
        added.forEach((key, sums) -> {
            long[] before = Arrays.copyOf(Keys.longs(stored.next()), 2);
            if (before[0] + sums[0] > 0) {
                changes.put(key, Keys.bytes(before[0] + sums[0], before[1] + sums[1]));
            } else {
                changes.delete(key);
            }
        });
        added.clear();
        marked.clear();
        bytes = 0;
    }
}
