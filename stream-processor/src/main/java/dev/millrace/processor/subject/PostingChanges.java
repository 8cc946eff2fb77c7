package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.platform.cache.Changes;
import dev.millrace.platform.cache.Rocks;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What one write batch does to the postings and their counts. */
final class PostingChanges {
    private static final Logger LOG = LoggerFactory.getLogger(PostingChanges.class);

    private final Indexer indexer;
    private final byte[] prefix;
    private final Changes changes;

    /** What to add to the entities and to the rows that each key counts. */
    private final Map<byte[], long[]> added = new TreeMap<>(Arrays::compareUnsigned);

    PostingChanges(Indexer indexer, Changes changes) {
        this.indexer = indexer;
        this.prefix = indexer.prefix().getBytes(UTF_8);
        this.changes = changes;
    }

    /** An entity written through another face may be anything, and must not stop the views. */
    static Postings postings(Indexer indexer, @Nullable Part part) {
        try {
            return part == null || part.encoded().deleted() ? Postings.NONE : indexer.postings(part);
        } catch (RuntimeException e) {
            LOG.warn(
                    "The entity {} is not indexed: {}",
                    Problem.quote(requireNonNull(part).encoded().id()),
                    e.toString());
            return Postings.NONE;
        }
    }

    void replace(long dataset, byte[] id, @Nullable Part old, @Nullable Part part) {
        if (id.length >= prefix.length && Arrays.equals(id, 0, prefix.length, prefix, 0, prefix.length)) {
            String name = new String(id, prefix.length, id.length - prefix.length, UTF_8);
            move(dataset, name, postings(indexer, old), -1);
            move(dataset, name, postings(indexer, part), 1);
        }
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
        long[] sums = added.computeIfAbsent(key, unused -> new long[2]);
        sums[0] += sign;
        sums[1] += sign * rows;
    }

    /** Adds the new counts to the batch. */
    void finish(Rocks rocks) {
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
    }
}
