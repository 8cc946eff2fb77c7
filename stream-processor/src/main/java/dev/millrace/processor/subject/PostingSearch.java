package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.processor.subject.Indexers.PostingIndexer;
import dev.millrace.schemas.stored.Journal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads one indexer's postings of one dataset in one shard. */
final class PostingSearch {
    /** Counts are summed over the shards, sorted and rendered. */
    private static final int TERM_COPIES = 3;

    private final RocksDatabase rocks;
    private final PostingIndexer indexer;
    private final long dataset;

    PostingSearch(RocksDatabase rocks, PostingIndexer indexer, long dataset) {
        this.rocks = rocks;
        this.indexer = indexer;
        this.dataset = dataset;
    }

    PostingQuery.PostingPage find(PostingQuery lookup, long from, int limit) {
        String only = onlyTerm(lookup);
        if (only == null) {
            Set<PostingQuery.PostingHit> all = matching(lookup);
            return new PostingQuery.PostingPage(
                    all.size(),
                    all.stream()
                            .filter(hit -> hit.order() >= from)
                            .map(this::unshortened)
                            .sorted(PostingQuery.PostingHit.ORDER)
                            .limit(limit)
                            .map(this::withIdPrefix)
                            .toList());
        }
        List<PostingQuery.PostingHit> hits = new ArrayList<>();
        rocks.scan(PostingKeys.postings(dataset, only), PostingKeys.posting(dataset, only, from, ""), (key, value) -> {
            PostingQuery.PostingHit hit = PostingKeys.hit(key);
            boolean wanted = hits.size() < limit
                    || (limit > 0
                            && hit.order() == hits.get(limit - 1).order()
                            && PostingKeys.mayBeMisordered(hit.id()));
            MemoryLease.hold(hitBytes(key));
            return wanted && hits.add(hit);
        });
        return new PostingQuery.PostingPage(
                count(only),
                hits.stream()
                        .map(this::unshortened)
                        .sorted(PostingQuery.PostingHit.ORDER)
                        .limit(limit)
                        .map(this::withIdPrefix)
                        .toList());
    }

    long[] children(String term, int level, long parent) {
        long[] counts = new long[Postings.FAN_OUT];
        byte[] first = PostingKeys.node(dataset, term, level, parent << Byte.SIZE);
        rocks.scan(Arrays.copyOf(first, first.length - 1), first, (key, value) -> {
            counts[key[key.length - 1] & 0xFF] = SubjectKeys.longs(value)[0];
            return true;
        });
        return counts;
    }

    Map<String, Long> tally(String prefix, PostingQuery among) {
        Map<String, Long> rows = new HashMap<>();
        if (among.clauses().isEmpty()) {
            byte[] start = PostingKeys.of(PostingKeys.COUNT, dataset, prefix);
            rocks.scan(start, start, (key, value) -> {
                MemoryLease.hold(TERM_COPIES * hitBytes(key));
                rows.put(PostingKeys.countedTerm(key), SubjectKeys.longs(value)[1]);
                return true;
            });
            return rows;
        }
        for (PostingQuery.PostingHit hit : matching(among)) {
            byte[] value = rocks.get(SubjectKeys.current(
                    dataset, withIdPrefix(unshortened(hit)).id().getBytes(UTF_8)));
            indexer.postings(value == null ? null : Journal.part(dataset, value), failure -> {})
                    .terms()
                    .forEach((term, termRows) -> {
                        if (term.startsWith(prefix)) {
                            MemoryLease.hold(rows.containsKey(term) ? 0 : TERM_COPIES * Footprint.ofText(term));
                            rows.merge(term, (long) termRows.size(), Long::sum);
                        }
                    });
        }
        return rows;
    }

    /** The term of a query for exactly one term, whose total is stored. Otherwise null. */
    private static @Nullable String onlyTerm(PostingQuery lookup) {
        if (lookup.clauses().size() != 1 || lookup.clauses().get(0).size() != 1) {
            return null;
        }
        PostingQuery.TermMatch match = lookup.clauses().get(0).get(0);
        return match.equals(PostingQuery.TermMatch.exactly(match.term())) ? match.term() : null;
    }

    /** Scans the prefix clauses, or else the rarest clause, and checks the hits against the other clauses. */
    private Set<PostingQuery.PostingHit> matching(PostingQuery lookup) {
        List<List<PostingQuery.TermMatch>> clauses = new ArrayList<>(lookup.clauses());
        clauses.sort(Comparator.comparingLong(clause -> hasPrefixMatch(clause)
                ? -1
                : clause.stream().mapToLong(match -> count(match.term())).sum()));
        Set<PostingQuery.PostingHit> hits = read(clauses.get(0));
        for (List<PostingQuery.TermMatch> clause : clauses.subList(1, clauses.size())) {
            if (hasPrefixMatch(clause)) {
                hits.retainAll(read(clause));
            } else {
                hits.removeIf(hit -> clause.stream().noneMatch(match -> hasPosting(match, hit)));
            }
        }
        return hits;
    }

    private static boolean hasPrefixMatch(List<PostingQuery.TermMatch> clause) {
        return clause.stream().anyMatch(PostingQuery.TermMatch::prefix);
    }

    /** In the order of the keys, which leaves little to sort. */
    private Set<PostingQuery.PostingHit> read(List<PostingQuery.TermMatch> clause) {
        Set<PostingQuery.PostingHit> hits = new LinkedHashSet<>();
        for (PostingQuery.TermMatch match : clause) {
            rocks.scan(
                    match.prefix()
                            ? PostingKeys.of(PostingKeys.POSTING, dataset, match.term())
                            : PostingKeys.postings(dataset, match.term()),
                    PostingKeys.of(PostingKeys.POSTING, dataset, match.from()),
                    (key, value) -> {
                        if (PostingKeys.matches(value, match.filter())) {
                            MemoryLease.hold(hitBytes(key));
                            hits.add(PostingKeys.hit(key));
                        }
                        return true;
                    });
        }
        return hits;
    }

    private boolean hasPosting(PostingQuery.TermMatch match, PostingQuery.PostingHit hit) {
        byte[] value = rocks.get(PostingKeys.posting(dataset, match.term(), hit.order(), hit.id()));
        return value != null && PostingKeys.matches(value, match.filter());
    }

    private long count(String term) {
        byte[] value = rocks.get(PostingKeys.of(PostingKeys.COUNT, dataset, term));
        return value == null ? 0 : SubjectKeys.longs(value)[0];
    }

    /** Restores a shortened id. If its entity has just been removed, it stays short and matches no entity. */
    private PostingQuery.PostingHit unshortened(PostingQuery.PostingHit hit) {
        byte[] name = PostingKeys.isShortened(hit.id())
                ? rocks.get(PostingKeys.marker(dataset, indexer.termPrefix(), hit.id()))
                : null;
        return name == null ? hit : new PostingQuery.PostingHit(hit.order(), new String(name, UTF_8));
    }

    private PostingQuery.PostingHit withIdPrefix(PostingQuery.PostingHit hit) {
        return new PostingQuery.PostingHit(hit.order(), indexer.idPrefix() + hit.id());
    }

    private static long hitBytes(byte[] key) {
        return 2L * Footprint.OBJECT_BYTES + key.length;
    }
}
