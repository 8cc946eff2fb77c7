package dev.millrace.query.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.views.Scope;
import dev.millrace.platform.views.Shards;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.platform.views.Within;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.stored.Part;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Every read of the views. Nothing outside a read's {@link Scope} shows in its result. */
public final class Reads {
    /** The order of listings: by code point, which is that of UTF-8 bytes. */
    public static final Comparator<String> ID_ORDER = Reads::compareCodePoints;

    /** How many subjects are fetched at a time. */
    public static final int STEP = 100;

    /** How deep the ranking of a text search can be paged. */
    public static final int MOST_HITS = 10_000;

    private static final int MOST_A_PAGE = 2_000;

    private final Platform platform;
    private final Topics topics;
    private final Shards shards;

    public Reads(Platform platform) {
        this.platform = platform;
        this.topics = platform.topics();
        this.shards = Shards.of(platform);
    }

    /** For each id, its current parts in the order of their datasets, deleted ones included. */
    public List<List<Part>> parts(Scope scope, List<String> ids) {
        if (ids.size() == 1 && scope.stores().size() == 1) {
            return ask(
                    scope, partition(scope.stores().get(0), ids.get(0)), (shard, within) -> shard.parts(within, ids));
        }
        Map<Integer, Set<String>> byShard = new HashMap<>();
        scope.stores()
                .forEach(store ->
                        ids.forEach(id -> byShard.computeIfAbsent(partition(store, id), unused -> new LinkedHashSet<>())
                                .add(id)));
        Map<String, List<Part>> found = new HashMap<>();
        byShard.forEach((partition, its) -> {
            Iterator<List<Part>> parts = ask(scope, partition, (shard, within) -> shard.parts(within, List.copyOf(its)))
                    .iterator();
            its.forEach(id ->
                    found.computeIfAbsent(id, unused -> new ArrayList<>(2)).addAll(parts.next()));
        });
        found.values().forEach(parts -> parts.sort(Comparator.comparingLong(Part::dataset)));
        return ids.stream().map(id -> found.getOrDefault(id, List.of())).toList();
    }

    /** The current part in the scope's one dataset, which may be a deletion; null if the id was never stored. */
    public @Nullable Part part(Scope scope, String id) {
        List<Part> parts = parts(scope, List.of(id)).get(0);
        return parts.isEmpty() ? null : parts.get(0);
    }

    public List<Subject> subjects(Scope scope, List<String> ids) {
        Iterator<List<Part>> parts = parts(scope, ids).iterator();
        return ids.stream().map(id -> Subject.of(id, parts.next())).toList();
    }

    /** The subject, with the parts of all that it is the same as after its own. */
    public Subject subject(Scope scope, String id, SameAs sameAs) {
        return sameAs == SameAs.NONE
                ? Subject.of(id, parts(scope, List.of(id)).get(0))
                : merged(scope, cluster(scope, id, sameAs));
    }

    /** The parts of all these subjects, under the id of the first. */
    public Subject merged(Scope scope, List<String> members) {
        return Subject.of(
                members.get(0),
                parts(scope, members).stream().flatMap(List::stream).toList());
    }

    /** The subject as it was at a time, following the links of that time. */
    public Subject subjectAt(Scope scope, String id, boolean followLinks, Instant time) {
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
                    parts.addAll(found);
                    return followLinks
                            ? found.stream()
                                    .flatMap(part ->
                                            SameAs.targets(part.encoded().entity()).stream())
                                    .toList()
                            : List.of();
                },
                platform.settings().limits());
        return Subject.of(id, parts);
    }

    /** The id, then those that it is the same as, breadth first. */
    public List<String> cluster(Scope scope, String id, SameAs sameAs) {
        return sameAs == SameAs.NONE
                ? List.of(id)
                : SameAs.resolve(
                        id,
                        level -> neighbours(scope, level, sameAs == SameAs.BOTH),
                        platform.settings().limits());
    }

    private List<String> neighbours(Scope scope, List<String> level, boolean both) {
        int most = platform.settings().limits().clusterMembers();
        List<List<List<String>>> byShard = scope.stores().stream()
                .map(store -> topics.storePartition(store.id()))
                .distinct()
                .map(partition -> shards.identities()
                        .read(
                                partition,
                                shard -> shard.neighbours(
                                        scope.within(topics.links().get(partition)), level, both, most)))
                .toList();
        List<String> neighbours = new ArrayList<>();
        for (int i = 0; i < level.size(); i++) {
            for (List<List<String>> found : byShard) {
                neighbours.addAll(found.get(i));
            }
        }
        return neighbours;
    }

    /** The live entities of the scope's one dataset under a prefix, in {@link #ID_ORDER}. {@code wanted} sizes the fetches. */
    public Iterator<Part> list(Scope scope, String prefix, String after, long wanted) {
        int size = pageSize(wanted);
        List<Gather.Source<Part>> sources = new ArrayList<>();
        forEachShard(partition ->
                sources.add(last -> ask(scope, partition, (shard, within) -> shard.list(within, prefix, last, size))));
        return new Gather<>(sources, after, part -> part.encoded().id());
    }

    /** The subjects that refer to any of the targets, by one member name or by any, in {@link #ID_ORDER}. */
    public Iterator<Subject> referrers(
            Scope scope, List<String> targets, @Nullable String by, String after, long wanted) {
        int size = pageSize(Math.min(wanted, MOST_A_PAGE * 10L / targets.size()));
        List<Gather.Source<String>> sources = new ArrayList<>();
        for (String target : targets) {
            forEachShard(partition -> sources.add(
                    last -> ask(scope, partition, (shard, within) -> shard.referrers(within, target, last, size))));
        }
        Set<String> sought = Set.copyOf(targets);
        int step = (int) Math.min(STEP - 1, wanted) + 1;
        return Steps.convert(
                new Gather<>(sources, after, id -> id),
                step,
                ids -> subjects(scope, ids).stream()
                        .filter(subject -> refers(subject, sought, by))
                        .toList());
    }

    private static boolean refers(Subject subject, Set<String> targets, @Nullable String by) {
        if (by == null) {
            return subject.parts().stream()
                    .anyMatch(part -> part.encoded().targets().stream().anyMatch(targets::contains));
        }
        boolean[] found = {false};
        subject.forEachReference((name, target) -> found[0] |= name.equals(by) && targets.contains(target));
        return found[0];
    }

    /** An entity's versions in the scope's one dataset that are below a version, newest first. */
    public Iterator<Part> history(Scope scope, String id, long belowVersion) {
        long[] below = {belowVersion};
        return Steps.from(() -> {
            if (below[0] == 0) {
                return null;
            }
            SubjectShard.Page<Part> page = versions(scope, scope.datasets()[0], id, below[0], Long.MAX_VALUE, STEP);
            below[0] = page.more() ? page.items().get(page.items().size() - 1).version() : 0;
            return page.items();
        });
    }

    private SubjectShard.Page<Part> versions(
            Scope scope, long datasetId, String id, long below, long latest, int limit) {
        Dataset dataset = platform.catalogue().stores().dataset(datasetId);
        if (dataset == null) {
            return new SubjectShard.Page<>(List.of(), false);
        }
        int partition = topics.subjectPartition(dataset.store(), id.getBytes(UTF_8));
        Scope one = new Scope(scope.stores(), new long[] {datasetId}, scope.ends());
        return ask(one, partition, (shard, within) -> shard.history(within, id, below, latest, limit));
    }

    /** The ids of the best {@code wanted} subjects for the words, best first. */
    public List<String> search(Scope scope, String words, int wanted) {
        Map<Long, List<String>> properties = new HashMap<>();
        for (long id : scope.datasets()) {
            Dataset dataset = platform.catalogue().stores().dataset(id);
            if (dataset != null && !dataset.options().search().isEmpty()) {
                properties.put(id, dataset.options().search());
            }
        }
        List<SubjectShard.Hit> hits = new ArrayList<>();
        forEachShard(partition ->
                hits.addAll(ask(scope, partition, (shard, within) -> shard.search(within, words, properties, wanted))));
        hits.sort(
                Comparator.comparing(SubjectShard.Hit::score).reversed().thenComparing(SubjectShard.Hit::id, ID_ORDER));
        return hits.stream().map(SubjectShard.Hit::id).distinct().limit(wanted).toList();
    }

    /** The counts of the scope's datasets, by id. */
    public Map<Long, SubjectShard.Counts> counts(Scope scope) {
        Map<Long, SubjectShard.Counts> sums = new HashMap<>();
        forEachShard(partition -> {
            Iterator<SubjectShard.Counts> counts =
                    ask(scope, partition, SubjectShard::counts).iterator();
            Arrays.stream(scope.datasets())
                    .forEach(dataset -> sums.merge(dataset, counts.next(), SubjectShard.Counts::plus));
        });
        return sums;
    }

    /** The counts of the scope's one dataset under each prefix. See {@link Subtrees} for the prefixes that have any. */
    public List<SubjectShard.Counts> countsUnder(Scope scope, List<String> prefixes) {
        List<SubjectShard.Counts> sums =
                new ArrayList<>(Collections.nCopies(prefixes.size(), SubjectShard.Counts.NONE));
        if (!prefixes.isEmpty()) {
            forEachShard(partition -> {
                Iterator<SubjectShard.Counts> counts = ask(
                                scope, partition, (shard, within) -> shard.countsUnder(within, prefixes))
                        .iterator();
                sums.replaceAll(sum -> sum.plus(counts.next()));
            });
        }
        return sums;
    }

    <R> R ask(Scope scope, int partition, BiFunction<SubjectShard, Within, R> question) {
        Within within = scope.within(topics.journal().get(partition));
        return shards.subjects().read(partition, shard -> question.apply(shard, within));
    }

    void forEachShard(IntConsumer action) {
        IntStream.range(0, topics.journal().size()).forEach(action);
    }

    private int partition(Store store, String id) {
        return topics.subjectPartition(store.id(), id.getBytes(UTF_8));
    }

    /** A shard's even share, and a margin so that one fetch usually does. */
    private int pageSize(long wanted) {
        return (int) (Math.min(wanted, MOST_A_PAGE) * 5 / 4 / topics.journal().size() + 4);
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
