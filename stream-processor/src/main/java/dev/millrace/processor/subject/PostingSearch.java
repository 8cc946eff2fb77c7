package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cache.Rocks;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Lookup;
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

/** Reads the postings of one dataset in one shard. */
final class PostingSearch {
    private final Rocks rocks;
    private final Indexer indexer;
    private final long dataset;

    PostingSearch(Rocks rocks, Indexer indexer, long dataset) {
        this.rocks = rocks;
        this.indexer = indexer;
        this.dataset = dataset;
    }

    Lookup.Found find(Lookup lookup, long from, int limit) {
        String only = onlyTerm(lookup);
        if (only == null) {
            Set<Lookup.Hit> all = matching(lookup);
            return new Lookup.Found(
                    all.size(),
                    all.stream()
                            .filter(hit -> hit.order() >= from)
                            .map(this::whole)
                            .sorted(Lookup.Hit.ORDER)
                            .limit(limit)
                            .map(this::named)
                            .toList());
        }
        List<Lookup.Hit> hits = new ArrayList<>();
        rocks.scan(PostingKeys.postings(dataset, only), PostingKeys.posting(dataset, only, from, ""), (key, value) -> {
            Lookup.Hit hit = PostingKeys.hit(key);
            boolean wanted = hits.size() < limit
                    || (limit > 0
                            && hit.order() == hits.get(limit - 1).order()
                            && PostingKeys.mayBeMisordered(hit.id()));
            return wanted && hits.add(hit);
        });
        return new Lookup.Found(
                count(only),
                hits.stream()
                        .map(this::whole)
                        .sorted(Lookup.Hit.ORDER)
                        .limit(limit)
                        .map(this::named)
                        .toList());
    }

    long[] children(String term, int level, long parent) {
        long[] counts = new long[1 << Byte.SIZE];
        byte[] first = PostingKeys.node(dataset, term, level, parent << Byte.SIZE);
        rocks.scan(Arrays.copyOf(first, first.length - 1), first, (key, value) -> {
            counts[key[key.length - 1] & 0xFF] = Keys.longs(value)[0];
            return true;
        });
        return counts;
    }

    Map<String, Long> tally(String prefix, Lookup among) {
        Map<String, Long> rows = new HashMap<>();
        if (among.clauses().isEmpty()) {
            byte[] start = PostingKeys.of(PostingKeys.COUNT, dataset, prefix);
            rocks.scan(start, start, (key, value) -> {
                rows.put(PostingKeys.countedTerm(key), Keys.longs(value)[1]);
                return true;
            });
            return rows;
        }
        for (Lookup.Hit hit : matching(among)) {
            byte[] value =
                    rocks.get(Keys.current(dataset, named(whole(hit)).id().getBytes(UTF_8)));
            PostingChanges.postings(indexer, value == null ? null : Journal.part(dataset, value), failure -> {})
                    .terms()
                    .forEach((term, its) -> {
                        if (term.startsWith(prefix)) {
                            rows.merge(term, (long) its.size(), Long::sum);
                        }
                    });
        }
        return rows;
    }

    /** The term of a lookup that asks for nothing else, whose total is stored. */
    private static @Nullable String onlyTerm(Lookup lookup) {
        if (lookup.clauses().size() != 1 || lookup.clauses().get(0).size() != 1) {
            return null;
        }
        Lookup.Match match = lookup.clauses().get(0).get(0);
        return match.equals(Lookup.Match.exactly(match.term())) ? match.term() : null;
    }

    /** Reads the clauses that span terms, or else the rarest, and tries the others on what that found. */
    private Set<Lookup.Hit> matching(Lookup lookup) {
        List<List<Lookup.Match>> clauses = new ArrayList<>(lookup.clauses());
        clauses.sort(Comparator.comparingLong(clause -> spans(clause)
                ? -1
                : clause.stream().mapToLong(match -> count(match.term())).sum()));
        Set<Lookup.Hit> hits = read(clauses.get(0));
        for (List<Lookup.Match> clause : clauses.subList(1, clauses.size())) {
            if (spans(clause)) {
                hits.retainAll(read(clause));
            } else {
                hits.removeIf(hit -> clause.stream().noneMatch(match -> holds(match, hit)));
            }
        }
        return hits;
    }

    private static boolean spans(List<Lookup.Match> clause) {
        return clause.stream().anyMatch(Lookup.Match::prefix);
    }

    /** In the order of the keys, which leaves little to sort. */
    private Set<Lookup.Hit> read(List<Lookup.Match> clause) {
        Set<Lookup.Hit> hits = new LinkedHashSet<>();
        for (Lookup.Match match : clause) {
            rocks.scan(
                    match.prefix()
                            ? PostingKeys.of(PostingKeys.POSTING, dataset, match.term())
                            : PostingKeys.postings(dataset, match.term()),
                    PostingKeys.of(PostingKeys.POSTING, dataset, match.from()),
                    (key, value) -> {
                        if (PostingKeys.meets(value, match.filter())) {
                            hits.add(PostingKeys.hit(key));
                        }
                        return true;
                    });
        }
        return hits;
    }

    private boolean holds(Lookup.Match match, Lookup.Hit hit) {
        byte[] value = rocks.get(PostingKeys.posting(dataset, match.term(), hit.order(), hit.id()));
        return value != null && PostingKeys.meets(value, match.filter());
    }

    private long count(String term) {
        byte[] value = rocks.get(PostingKeys.of(PostingKeys.COUNT, dataset, term));
        return value == null ? 0 : Keys.longs(value)[0];
    }

    /** Undoes the shortening of an id. One whose entity has just gone stays short, and names no entity. */
    private Lookup.Hit whole(Lookup.Hit hit) {
        byte[] name = PostingKeys.isShortened(hit.id()) ? rocks.get(PostingKeys.marker(dataset, hit.id())) : null;
        return name == null ? hit : new Lookup.Hit(hit.order(), new String(name, UTF_8));
    }

    private Lookup.Hit named(Lookup.Hit hit) {
        return new Lookup.Hit(hit.order(), indexer.prefix() + hit.id());
    }
}
