package dev.millrace.query.read;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** The views of one store, in memory. Shards return at most two items a page, so every read crosses page boundaries. */
public final class InMemoryViews implements ShardRouter {
    private static final int SHARDS = 3;
    private static final int MAX_PAGE_SIZE = 2;
    private static final Store STORE =
            new Store(1, "default", Entity.builder("urn:store").build(), false);

    /** By id and dataset: the versions, oldest first. */
    private final NavigableMap<String, NavigableMap<Long, List<Part>>> versions = new TreeMap<>(ReadService.ID_ORDER);

    private final Map<String, List<PostingQuery.PostingHit>> postings = new HashMap<>();
    private final List<SubjectShard.SearchHit> searchHits = new ArrayList<>();
    private long clock = Encoded.NEVER;
    private int postingsFetched;

    public static ReadScope scope(long... datasets) {
        return new ReadScope(List.of(STORE), datasets, ReadBarrier.EVENTUAL);
    }

    public ReadService reads() {
        return reads(Limits.DEFAULT);
    }

    ReadService reads(Limits limits) {
        return new ReadService(
                this,
                id -> new Dataset(
                        id, STORE.id(), "d" + id, List.of(), Dataset.DatasetSettings.DEFAULT, STORE.entity(), false),
                limits);
    }

    /** Stores the next version, and returns its time. */
    public Instant put(long dataset, Entity.Builder builder) {
        Entity entity = builder.build();
        List<Part> history = versions.computeIfAbsent(entity.id(), unused -> new TreeMap<>())
                .computeIfAbsent(dataset, unused -> new ArrayList<>());
        clock += 1_000;
        history.add(new Part(dataset, history.size() + 1L, Encoded.of(entity).stamp(clock)));
        return Instant.EPOCH.plusNanos(clock);
    }

    void addPosting(String term, long order, String id) {
        postings.computeIfAbsent(term, unused -> new ArrayList<>()).add(new PostingQuery.PostingHit(order, id));
    }

    void addSearchHit(String id, float score) {
        searchHits.add(new SubjectShard.SearchHit(id, score));
    }

    int postingsFetched() {
        return postingsFetched;
    }

    @Override
    public int shardCount() {
        return SHARDS;
    }

    @Override
    public int subjectShard(long store, String id) {
        return Math.floorMod(id.hashCode(), SHARDS);
    }

    @Override
    public int identityShard(long store) {
        return 0;
    }

    @Override
    public <R> R readSubjects(ReadScope scope, int shard, BiFunction<SubjectShard, ShardScope, R> read) {
        return read.apply(new InMemorySubjectShard(shard), new ShardScope(0, scope.datasets()));
    }

    @Override
    public <R> R readIdentities(ReadScope scope, int shard, BiFunction<IdentityShard, ShardScope, R> read) {
        return read.apply(new InMemoryIdentityShard(), new ShardScope(0, scope.datasets()));
    }

    private List<Part> current(ShardScope within, String id) {
        return versions.getOrDefault(id, new TreeMap<>()).values().stream()
                .map(history -> history.get(history.size() - 1))
                .filter(part -> within.includes(part.dataset()))
                .toList();
    }

    private static <T> SubjectShard.ShardPage<T> page(Stream<T> items, int limit) {
        List<T> all = items.toList();
        int size = Math.min(all.size(), Math.min(limit, MAX_PAGE_SIZE));
        return new SubjectShard.ShardPage<>(all.subList(0, size), size < all.size());
    }

    private final class InMemoryIdentityShard implements IdentityShard {
        @Override
        public SourcePage sources(ShardScope within, String target, byte[] from, int limit) {
            throw new UnsupportedOperationException();
        }

        @Override
        public PartLinksPage links(ShardScope within, byte[] from, int limit) {
            throw new UnsupportedOperationException();
        }

        @Override
        public List<List<String>> neighbours(ShardScope within, List<String> ids, boolean incomingToo, int limit) {
            return ids.stream()
                    .map(id -> Stream.concat(
                                    targets(within, id),
                                    versions.keySet().stream()
                                            .filter(source -> incomingToo
                                                    && targets(within, source).anyMatch(id::equals)))
                            .toList())
                    .toList();
        }

        private Stream<String> targets(ShardScope within, String id) {
            return current(within, id).stream()
                    .flatMap(part -> SameAs.targets(part.encoded().entity()).stream());
        }

        @Override
        public LinkPage linkDigests(ShardScope within, byte[] from, int limit) {
            throw new UnsupportedOperationException();
        }
    }

    private final class InMemorySubjectShard implements SubjectShard {
        private final int shard;

        InMemorySubjectShard(int shard) {
            this.shard = shard;
        }

        private boolean owns(String id) {
            return subjectShard(STORE.id(), id) == shard;
        }

        private Stream<String> idsAfter(String after) {
            return versions.tailMap(after, false).keySet().stream().filter(this::owns);
        }

        @Override
        public List<List<Part>> parts(ShardScope within, List<String> ids) {
            return ids.stream()
                    .map(id -> owns(id) ? current(within, id) : List.<Part>of())
                    .toList();
        }

        @Override
        public ShardPage<Part> list(ShardScope within, String prefix, String after, int limit) {
            return page(
                    idsAfter(after)
                            .filter(id -> id.startsWith(prefix))
                            .flatMap(id -> current(within, id).stream())
                            .filter(part -> !part.encoded().deleted()),
                    limit);
        }

        /** The contract allows false positives, so this returns every subject. */
        @Override
        public ShardPage<String> referrers(ShardScope within, String target, String after, int limit) {
            return page(idsAfter(after), limit);
        }

        @Override
        public ShardPage<Part> history(
                ShardScope within, String id, long belowVersion, long latestRecorded, int limit) {
            return page(
                    versions.getOrDefault(id, new TreeMap<>()).getOrDefault(within.datasets()[0], List.of()).stream()
                            .filter(part -> owns(id)
                                    && part.version() < belowVersion
                                    && part.encoded().recorded() <= latestRecorded)
                            .sorted(Comparator.<Part>comparingLong(Part::version)
                                    .reversed()),
                    limit);
        }

        @Override
        public List<SearchHit> search(ShardScope within, String words, Map<Long, List<String>> properties, int limit) {
            return searchHits.stream().filter(hit -> owns(hit.id())).toList();
        }

        @Override
        public List<EntityCounts> counts(ShardScope within) {
            return Arrays.stream(within.datasets())
                    .mapToObj(dataset -> idsAfter(BEFORE_FIRST_ID)
                            .flatMap(id -> current(new ShardScope(0, new long[] {dataset}), id).stream())
                            .map(part -> new EntityCounts(
                                    part.encoded().deleted() ? 0 : 1,
                                    1,
                                    part.version(),
                                    part.encoded().recorded()))
                            .reduce(EntityCounts.NONE, EntityCounts::plus))
                    .toList();
        }

        @Override
        public PostingQuery.PostingPage find(ShardScope within, PostingQuery lookup, long from, int limit) {
            List<PostingQuery.PostingHit> all = lookup.clauses().get(0).stream()
                    .flatMap(match -> hits(match.term()))
                    .distinct()
                    .sorted(PostingQuery.PostingHit.ORDER)
                    .toList();
            List<PostingQuery.PostingHit> page =
                    all.stream().filter(hit -> hit.order() >= from).limit(limit).toList();
            postingsFetched += page.size();
            return new PostingQuery.PostingPage(all.size(), page);
        }

        @Override
        public long[] countChildren(ShardScope within, String term, int level, long parent) {
            long[] counts = new long[Postings.FAN_OUT];
            hits(term)
                    .map(hit -> Postings.node(hit.order(), level))
                    .filter(node -> node / Postings.FAN_OUT == parent)
                    .forEach(node -> counts[(int) (node % Postings.FAN_OUT)]++);
            return counts;
        }

        private Stream<PostingQuery.PostingHit> hits(String term) {
            return postings.getOrDefault(term, List.of()).stream().filter(hit -> owns(hit.id()));
        }

        @Override
        public Map<String, Long> countTerms(ShardScope within, String prefix, PostingQuery among) {
            Map<String, Long> rows = new HashMap<>();
            postings.keySet().stream()
                    .filter(term -> term.startsWith(prefix))
                    .forEach(term -> rows.put(term, hits(term).count()));
            return rows;
        }

        @Override
        public List<EntityCounts> countsUnder(ShardScope within, List<String> prefixes) {
            throw new UnsupportedOperationException();
        }

        @Override
        public ShardPage<PartDigest> digests(ShardScope within, String after, int limit) {
            throw new UnsupportedOperationException();
        }

        @Override
        public ShardPage<PartDigest> historyDigests(ShardScope within, String afterId, long afterVersion, int limit) {
            throw new UnsupportedOperationException();
        }
    }
}
