package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.platform.views.Postings;
import dev.millrace.processor.subject.Indexers.PostingIndexer;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.stored.Part;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Adds the changes of postings and of their counts to one write batch. */
final class PostingWriter {
    private static final int COUNT_OVERHEAD_BYTES = 120;

    private final RocksDatabase rocks;
    private final Indexers indexers;

    private final RocksWriteBatch changes;
    private final UnindexedReporter unindexed;

    /** For each counter key, the change in its number of entities and of rows. */
    private final Map<byte[], long[]> added = new TreeMap<>(Arrays::compareUnsigned);

    private long bytes;

    PostingWriter(RocksDatabase rocks, Indexers indexers, RocksWriteBatch changes, UnindexedReporter unindexed) {
        this.rocks = rocks;
        this.indexers = indexers;

        this.changes = changes;
        this.unindexed = unindexed;
    }

    void replace(long dataset, String id, @Nullable Part old, @Nullable Part part) {
        for (PostingIndexer indexer : indexers.withPostings()) {
            if (id.startsWith(indexer.idPrefix())) {
                String name = id.substring(indexer.idPrefix().length());
                Consumer<String> report =
                        why -> unindexed.report(UnindexedReporter.IndexKind.POSTINGS, dataset, id, why);
                remove(dataset, indexer, name, indexer.postings(old, reportedBefore -> {}));
                Postings postings = indexer.postings(part, failure -> report.accept(failure.toString()));
                if (!postings.complete()) {
                    report.accept("it has too many terms, and only the first "
                            + postings.terms().size() + " are indexed");
                }
                add(dataset, indexer, name, postings);
            }
        }
    }

    private void add(long dataset, PostingIndexer indexer, String name, Postings postings) {
        if (needsMarker(name, postings)) {
            changes.put(PostingKeys.marker(dataset, indexer.termPrefix(), name), name.getBytes(UTF_8));
        }
        move(dataset, PostingKeys.shortened(name), postings, 1);
    }

    private void remove(long dataset, PostingIndexer indexer, String name, Postings postings) {
        if (needsMarker(name, postings)) {
            changes.delete(PostingKeys.marker(dataset, indexer.termPrefix(), name));
        }
        move(dataset, PostingKeys.shortened(name), postings, -1);
    }

    private static boolean needsMarker(String name, Postings postings) {
        return PostingKeys.isLong(name) && !postings.terms().isEmpty();
    }

    /** Estimated memory use of the pending counts, here and in the batch. */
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
            bytes += COUNT_OVERHEAD_BYTES + 2L * key.length;
            return new long[2];
        });
        sums[0] += sign;
        sums[1] += sign * rows;
    }

    /** Adds the new counts to the batch, and resets this writer. */
    void finish() {
        added.values().removeIf(sums -> sums[0] == 0 && sums[1] == 0);
        var stored = rocks.getAll(List.copyOf(added.keySet())).iterator();
        added.forEach((key, sums) -> {
            long[] before = Arrays.copyOf(SubjectKeys.longs(stored.next()), 2);
            if (before[0] + sums[0] > 0) {
                changes.put(key, SubjectKeys.bytes(before[0] + sums[0], before[1] + sums[1]));
            } else {
                changes.delete(key);
            }
        });
        added.clear();

        bytes = 0;
    }
}
