package dev.millrace.query.read;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SearchText;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.stored.Part;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.IntConsumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** All reads of the views. A result depends only on the datasets in its {@link ReadScope}. */
public final class ReadService {
    /** The order of listings: by code point, which is that of UTF-8 bytes. */
    public static final Comparator<String> ID_ORDER = ReadService::compareCodePoints;

    /** The order of a text search: best first. */
    public static final Comparator<SubjectShard.SearchHit> HIT_ORDER = Comparator.comparing(
                    SubjectShard.SearchHit::score)
            .reversed()
            .thenComparing(SubjectShard.SearchHit::id, ID_ORDER);

    /** How many subjects are fetched at a time. */
    public static final int BATCH_SIZE = 100;

    /** Paging through a text search ends after this many hits. */
    public static final int MAX_SEARCH_HITS = 10_000;

    /** What one shard returns in one step of a sequence, unless a single entity is larger. */
    static final int STEP_BYTES = 512 << 10;

    private static final int MAX_FETCH_SIZE = 2_000;

    private final ShardRouter router;
    private final LongFunction<@Nullable Dataset> datasets;
    private final Limits limits;
    private final LinkReader links;

    /** @param datasets finds a dataset by its id in the current catalogue, or returns null if it has been deleted */
    public ReadService(ShardRouter router, LongFunction<@Nullable Dataset> datasets, Limits limits) {
        this.router = router;
        this.datasets = datasets;
        this.limits = limits;
        this.links = new LinkReader(router, limits);
    }

    /** For each id, its current parts in the order of their datasets, deleted ones included. All are in memory at once. */
    public List<List<Part>> parts(ReadScope scope, List<String> ids) {
        List<List<Part>> all = fetchParts(scope, ids);
        all.forEach(parts -> parts.forEach(ReadService::charge));
        return all;
    }

    /** The same for any number of ids, fetched in steps of bounded size. */
    public Iterator<List<Part>> partsInSteps(ReadScope scope, List<String> ids) {
        return LazyIterators.flatMap(
                LazyIterators.batches(ids.iterator(), BATCH_SIZE), batch -> new PartsIterator(this, scope, batch));
    }

    /** Whoever gets a part may decode and render it. */
    static Part charge(Part part) {
        MemoryLease.useForEntity(Footprint.of(part.encoded()));
        return part;
    }

    private List<List<Part>> fetchParts(ReadScope scope, List<String> ids) {
        if (ids.size() == 1 && scope.stores().size() == 1) {
            return readShard(
                    scope, partition(scope.stores().get(0), ids.get(0)), (shard, within) -> shard.parts(within, ids));
        }
        Map<Integer, Set<String>> byShard = new HashMap<>();
        scope.stores()
                .forEach(store ->
                        ids.forEach(id -> byShard.computeIfAbsent(partition(store, id), unused -> new LinkedHashSet<>())
                                .add(id)));
        Map<String, List<Part>> found = new HashMap<>();
        byShard.forEach((partition, shardIds) -> {
            Iterator<List<Part>> parts = readShard(
                            scope, partition, (shard, within) -> shard.parts(within, List.copyOf(shardIds)))
                    .iterator();
            shardIds.forEach(id ->
                    found.computeIfAbsent(id, unused -> new ArrayList<>(2)).addAll(parts.next()));
        });
        found.values().forEach(parts -> parts.sort(Comparator.comparingLong(Part::dataset)));
        return ids.stream().map(id -> found.getOrDefault(id, List.of())).toList();
    }

    /** The current part in the scope's one dataset, which may be a deletion; null if the id was never stored. */
    public @Nullable Part part(ReadScope scope, String id) {
        List<Part> parts = parts(scope, List.of(id)).get(0);
        return parts.isEmpty() ? null : parts.get(0);
    }

    /** The subject of each id, fetched in steps of bounded size. */
    public Iterator<MergedSubject> subjects(ReadScope scope, Iterator<String> ids) {
        return subjects(scope, ids, BATCH_SIZE);
    }

    private Iterator<MergedSubject> subjects(ReadScope scope, Iterator<String> ids, int batchSize) {
        return LazyIterators.flatMap(LazyIterators.batches(ids, batchSize), batch -> {
            PartsIterator parts = new PartsIterator(this, scope, batch);
            return LazyIterators.expand(batch.iterator(), id -> List.of(MergedSubject.of(id, parts.next())));
        });
    }

    /** The subject's own parts, followed by those of the other members of its sameAs cluster. */
    public MergedSubject subject(ReadScope scope, String id, SameAs sameAs) {
        if (sameAs == SameAs.NONE) {
            return MergedSubject.of(id, parts(scope, List.of(id)).get(0));
        }
        List<String> members = sameAsCluster(scope, id, sameAs);
        return merged(scope, members).naming(sameAs == SameAs.BOTH ? members : List.of());
    }

    public LinkReader links() {
        return links;
    }

    /** The parts of all these subjects, under the id of the first. */
    public MergedSubject merged(ReadScope scope, List<String> members) {
        return MergedSubject.of(
                members.get(0),
                parts(scope, members).stream().flatMap(List::stream).toList());
    }

    /** The subject as it was at a time, following the links of that time. */
    public MergedSubject subjectAt(ReadScope scope, String id, boolean followLinks, Instant time) {
        long latest =
                time.isBefore(Instant.EPOCH) ? 0 : TimeUnit.NANOSECONDS.convert(Duration.between(Instant.EPOCH, time));
        List<Part> parts = new ArrayList<>();
        SameAs.resolve(
                id,
                level -> {
                    List<Part> found = new ArrayList<>();
                    for (List<Part> current : parts(scope, level)) {
                        current.forEach(part -> found.addAll(
                                versions(scope, part.dataset(), part.encoded().id(), Long.MAX_VALUE, latest, 1)
                                        .items()));
                    }
                    found.forEach(ReadService::charge);
                    parts.addAll(found);
                    return followLinks
                            ? found.stream()
                                    .flatMap(part ->
                                            SameAs.targets(part.encoded().entity()).stream())
                                    .toList()
                            : List.of();
                },
                limits);
        return MergedSubject.of(id, parts);
    }

    /** The sameAs cluster of an id, breadth first, starting with the id itself. */
    public List<String> sameAsCluster(ReadScope scope, String id, SameAs sameAs) {
        return sameAs == SameAs.NONE
                ? List.of(id)
                : SameAs.resolve(id, level -> links.neighbours(scope, level, sameAs == SameAs.BOTH), limits);
    }

    /** The live entities of the scope's one dataset under a prefix, in {@link #ID_ORDER}. {@code wanted} sizes the fetches. */
    public Iterator<Part> list(ReadScope scope, String prefix, String after, long wanted) {
        int size = fetchSize(wanted);
        List<MergingIterator.PageSource<Part>> sources = new ArrayList<>();
        forEachShard(partition -> sources.add(last -> readShard(
                scope, partition, (shard, within) -> shard.list(within.limitedTo(STEP_BYTES), prefix, last, size))));
        return LazyIterators.expand(
                new MergingIterator<>(sources, after, part -> part.encoded().id()), part -> {
                    Part whole = part.version() == SubjectShard.PLACEHOLDER_VERSION
                            ? part(scope, part.encoded().id())
                            : charge(part);
                    return whole == null || whole.encoded().deleted() ? List.of() : List.of(whole);
                });
    }

    /** The subjects that refer to any of the targets, by one member name or by any, in {@link #ID_ORDER}. */
    public Iterator<MergedSubject> referrers(
            ReadScope scope, List<String> targets, @Nullable String by, String after, long wanted) {
        int size = fetchSize(Math.min(wanted, MAX_FETCH_SIZE * 10L / targets.size()));
        List<MergingIterator.PageSource<String>> sources = new ArrayList<>();
        for (String target : targets) {
            forEachShard(partition -> sources.add(last ->
                    readShard(scope, partition, (shard, within) -> shard.referrers(within, target, last, size))));
        }
        Set<String> sought = Set.copyOf(targets);
        int step = (int) Math.min(BATCH_SIZE - 1, wanted) + 1;
        return LazyIterators.expand(
                subjects(scope, new MergingIterator<>(sources, after, id -> id), step),
                subject -> refers(subject, sought, by) ? List.of(subject) : List.of());
    }

    private static boolean refers(MergedSubject subject, Set<String> targets, @Nullable String by) {
        if (by == null) {
            return subject.parts().stream()
                    .anyMatch(part -> part.encoded().targets().stream().anyMatch(targets::contains));
        }
        Set<String> found = new HashSet<>();
        subject.forEachReference((name, target) -> {
            if (name.equals(by) && targets.contains(target)) {
                found.add(target);
            }
        });
        return !found.isEmpty();
    }

    /** An entity's versions in the scope's one dataset that are below a version, newest first. */
    public Iterator<Part> history(ReadScope scope, String id, long belowVersion) {
        return LazyIterators.fromPages(new Supplier<@Nullable List<Part>>() {
            private long below = belowVersion;

            @Override
            public @Nullable List<Part> get() {
                if (below == 0) {
                    return null;
                }
                SubjectShard.ShardPage<Part> page =
                        versions(scope, scope.datasets()[0], id, below, Long.MAX_VALUE, BATCH_SIZE);
                below = page.more() ? page.items().get(page.items().size() - 1).version() : 0;
                page.items().forEach(ReadService::charge);
                return page.items();
            }
        });
    }

    private SubjectShard.ShardPage<Part> versions(
            ReadScope scope, long datasetId, String id, long below, long latest, int limit) {
        Dataset dataset = datasets.apply(datasetId);
        if (dataset == null) {
            return new SubjectShard.ShardPage<>(List.of(), false);
        }
        int partition = router.subjectShard(dataset.store(), id);
        ReadScope one = new ReadScope(scope.stores(), new long[] {datasetId}, scope.barrier());
        return readShard(one, partition, (shard, within) -> shard.history(within, id, below, latest, limit));
    }

    /** The best {@code wanted} subjects for the words, in {@link #HIT_ORDER}. */
    public List<SubjectShard.SearchHit> search(ReadScope scope, SearchText text, int wanted) {
        String words = text.toWire();
        Map<Long, List<String>> properties = new HashMap<>();
        for (long id : scope.datasets()) {
            Dataset dataset = datasets.apply(id);
            if (dataset != null && !dataset.options().search().isEmpty()) {
                properties.put(id, dataset.options().search());
            }
        }
        List<SubjectShard.SearchHit> hits = new ArrayList<>();
        forEachShard(partition -> hits.addAll(
                readShard(scope, partition, (shard, within) -> shard.search(within, words, properties, wanted))));
        hits.sort(HIT_ORDER);
        Set<String> seen = new HashSet<>();
        return hits.stream().filter(hit -> seen.add(hit.id())).limit(wanted).toList();
    }

    /** The counts of the scope's datasets, by id. */
    public Map<Long, SubjectShard.EntityCounts> counts(ReadScope scope) {
        Map<Long, SubjectShard.EntityCounts> sums = new HashMap<>();
        forEachShard(partition -> {
            Iterator<SubjectShard.EntityCounts> counts =
                    readShard(scope, partition, SubjectShard::counts).iterator();
            Arrays.stream(scope.datasets())
                    .forEach(dataset -> sums.merge(dataset, counts.next(), SubjectShard.EntityCounts::plus));
        });
        return sums;
    }

    /** The counts of the scope's one dataset under each prefix. An indexer must have declared the prefixes. */
    public List<SubjectShard.EntityCounts> countsUnder(ReadScope scope, List<String> prefixes) {
        List<SubjectShard.EntityCounts> sums =
                new ArrayList<>(Collections.nCopies(prefixes.size(), SubjectShard.EntityCounts.NONE));
        if (!prefixes.isEmpty()) {
            forEachShard(partition -> {
                Iterator<SubjectShard.EntityCounts> counts = readShard(
                                scope, partition, (shard, within) -> shard.countsUnder(within, prefixes))
                        .iterator();
                sums.replaceAll(sum -> sum.plus(counts.next()));
            });
        }
        return sums;
    }

    <R> R readShard(ReadScope scope, int partition, BiFunction<SubjectShard, ShardScope, R> read) {
        return router.readSubjects(scope, partition, read);
    }

    void forEachShard(IntConsumer action) {
        IntStream.range(0, router.shardCount()).forEach(action);
    }

    /** The shards that hold an id's parts in the scope's stores. */
    int[] shardsOf(ReadScope scope, String id) {
        return scope.stores().size() == 1
                ? new int[] {partition(scope.stores().get(0), id)}
                : scope.stores().stream()
                        .mapToInt(store -> partition(store, id))
                        .distinct()
                        .toArray();
    }

    private int partition(Store store, String id) {
        return router.subjectShard(store.id(), id);
    }

    /** A shard's even share, plus a margin so that one fetch is usually enough. */
    private int fetchSize(long wanted) {
        return (int) (Math.min(wanted, MAX_FETCH_SIZE) * 5 / 4 / router.shardCount() + 4);
    }

    private static int compareCodePoints(String first, String second) {
        for (int i = 0; i < Math.min(first.length(), second.length()); i++) {
            if (first.charAt(i) != second.charAt(i)) {
                return Integer.compare(first.codePointAt(i), second.codePointAt(i));
            }
        }
        return first.length() - second.length();
    }
}
