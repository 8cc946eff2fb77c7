package dev.millrace.query.read;

import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.platform.views.ReadScope;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Queries the {@link Postings} of a scope's one dataset on all shards, and merges the answers. */
public final class PostingReader {
    /** Reading past this many postings costs less than going down another level of the tree. */
    private static final int MAX_SCANNED_OFFSET = 200;

    private static final int GROWTH = 4;

    private final ReadService reads;

    public PostingReader(ReadService reads) {
        this.reads = reads;
    }

    /** The hits from an offset on. The work grows with the number of matches. */
    public PostingQuery.PostingPage find(ReadScope scope, PostingQuery lookup, long offset, int limit) {
        return findOnAllShards(scope, lookup, 0, offset, limit);
    }

    /** The hits that follow one, which need not exist any more. A shard starts only at an order, so those that share it are read again. */
    public PostingQuery.PostingPage findAfter(
            ReadScope scope, PostingQuery lookup, PostingQuery.PostingHit after, int limit) {
        MemoryScope attempt = new MemoryScope();
        for (long wanted = limit + 1L; ; wanted *= GROWTH) {
            int size = (int) Math.min(Integer.MAX_VALUE, wanted);
            PostingQuery.PostingPage found =
                    attempt.replace(() -> findOnAllShards(scope, lookup, after.order(), 0, size));
            List<PostingQuery.PostingHit> rest = found.hits().stream()
                    .dropWhile(hit -> PostingQuery.PostingHit.ORDER.compare(hit, after) <= 0)
                    .limit(limit)
                    .toList();
            if (rest.size() == limit || found.hits().size() < size) {
                return new PostingQuery.PostingPage(found.total(), rest);
            }
        }
    }

    /** The entities that have any of these ranked terms. While only one of them is in use, any offset costs the same. */
    public PostingQuery.PostingPage findRanked(ReadScope scope, List<String> terms, long offset, int limit) {
        List<String> used = terms.size() == 1
                ? terms
                : terms.stream()
                        .filter(term -> find(scope, PostingQuery.anyOf(List.of(term)), 0, 0)
                                        .total()
                                > 0)
                        .toList();
        long node = 0;
        long skip = offset;
        int level = 0;
        while (used.size() == 1 && level < Postings.LEVELS && skip > MAX_SCANNED_OFFSET) {
            long[] counts = children(scope, used.get(0), ++level, node);
            int child = 0;
            while (child < counts.length - 1 && skip >= counts[child]) {
                skip -= counts[child++];
            }
            node = (node << Byte.SIZE) | child;
        }
        return findOnAllShards(
                scope, PostingQuery.anyOf(used), node << (Byte.SIZE * (Postings.LEVELS + 1 - level)), skip, limit);
    }

    /** How many rows each term under a prefix has, among the hits of a query or, if it has no clauses, among all. */
    public Map<String, Long> countTerms(ReadScope scope, String prefix, PostingQuery among) {
        Map<String, Long> sums = new HashMap<>();
        reads.forEachShard(partition -> reads.readShard(
                        scope, partition, (shard, within) -> shard.countTerms(within, prefix, among))
                .forEach((term, rows) -> sums.merge(term, rows, Long::sum)));
        return sums;
    }

    private long[] children(ReadScope scope, String term, int level, long parent) {
        long[] sums = new long[Postings.FAN_OUT];
        reads.forEachShard(partition -> {
            long[] counts = reads.readShard(
                    scope, partition, (shard, within) -> shard.countChildren(within, term, level, parent));
            Arrays.setAll(sums, child -> sums[child] + counts[child]);
        });
        return sums;
    }

    private PostingQuery.PostingPage findOnAllShards(
            ReadScope scope, PostingQuery lookup, long from, long skip, int limit) {
        int wanted = (int) Math.min(Integer.MAX_VALUE, skip + limit);
        List<PostingQuery.PostingPage> found = new ArrayList<>();
        reads.forEachShard(partition -> found.add(
                reads.readShard(scope, partition, (shard, within) -> shard.find(within, lookup, from, wanted))));
        return new PostingQuery.PostingPage(
                found.stream().mapToLong(PostingQuery.PostingPage::total).sum(),
                found.stream()
                        .flatMap(some -> some.hits().stream())
                        .sorted(PostingQuery.PostingHit.ORDER)
                        .skip(skip)
                        .limit(limit)
                        .toList());
    }
}
