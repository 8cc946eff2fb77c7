package dev.millrace.processor.subject;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SubjectStoreTest {
    private static final UnindexedReporter UNINDEXED = new UnindexedReporter(new SimpleMeterRegistry());
    private static final ShardScope BOTH = new ShardScope(0, new long[] {1, 2});
    private static final List<String> IDS =
            IntStream.range(0, 12).mapToObj(i -> "urn:" + "x".repeat(i)).toList();

    @TempDir
    Path directory;

    private static List<ShardView.ViewRecord> journal(long seed) {
        Random random = new Random(seed);
        Map<List<Object>, Long> versions = new HashMap<>();
        List<ShardView.ViewRecord> journal = new ArrayList<>();
        for (int i = 0; i < 300; i++) {
            long dataset = 1L + random.nextInt(2);
            String id = IDS.get(random.nextInt(IDS.size()));
            long version = versions.merge(List.of(dataset, id), 1L, Long::sum);
            Entity entity = Entity.builder(id)
                    .deleted(random.nextInt(5) == 0)
                    .ref("urn:knows", IDS.get(random.nextInt(IDS.size())))
                    .text(random.nextBoolean() ? Vocabulary.TITLE : "urn:other", "word")
                    .build();
            Part part = new Part(dataset, version, Encoded.of(entity).stamp(Encoded.NEVER + i));
            journal.add(new ShardView.ViewRecord(new Journal.Key(dataset, id, version).bytes(), Journal.value(part)));
        }
        return journal;
    }

    private static List<Object> everything(SubjectStore subjects, ShardScope within) {
        List<Object> answers =
                new ArrayList<>(List.of(subjects.counts(within), subjects.search(within, "word", Map.of(), 100)));
        answers.add(subjects.list(within, "", "", 100).items().stream()
                .map(part -> part.encoded().entity())
                .toList());
        for (String id : IDS) {
            answers.add(subjects.parts(within, List.of(id)).get(0).stream()
                    .map(Part::etag)
                    .toList());
            answers.add(subjects.referrers(within, id, "", 100));
            answers.add(subjects.history(within, id, Long.MAX_VALUE, Long.MAX_VALUE, 100).items().stream()
                    .map(Part::etag)
                    .toList());
        }
        return answers;
    }

    private List<Object> applied(String name, ShardScope within, List<List<ShardView.ViewRecord>> batches) {
        try (SubjectStore subjects =
                new SubjectStore(directory.resolve(name), 0, null, new Indexers(List.of()), UNINDEXED)) {
            batches.forEach(subjects::apply);
            return everything(subjects, within);
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void neitherBatchingNorAReplayChangesTheView(long seed) {
        List<ShardView.ViewRecord> journal = journal(seed);

        assertThat(applied(
                        "replayed",
                        BOTH,
                        List.of(journal.subList(0, 200), journal.subList(50, 120), journal.subList(120, 300))))
                .isEqualTo(
                        applied("singly", BOTH, journal.stream().map(List::of).toList()));
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void referrersComeInOrderFromAnyLowerBoundWhateverTheirIdsEndIn(long seed) {
        Random random = new Random(seed);
        Supplier<String> anyId = () -> random.ints(random.nextInt(7), 0, 8)
                .mapToObj(i -> "-/0019aé".substring(i, i + 1))
                .collect(Collectors.joining("", "urn:", ""));
        List<String> ids = Stream.generate(anyId).limit(300).toList();
        TreeSet<String> referring = new TreeSet<>();
        try (SubjectStore subjects = new SubjectStore(directory, 0, null, new Indexers(List.of()), UNINDEXED)) {
            for (int version = 1; version <= 1_000; ) {
                List<ShardView.ViewRecord> batch = new ArrayList<>();
                for (int left = random.nextInt(40); left >= 0; left--, version++) {
                    String id = ids.get(random.nextInt(ids.size()));
                    boolean refers = random.nextInt(3) > 0;
                    Entity entity = Entity.builder(id)
                            .ref("urn:to", refers ? "urn:target" : "urn:other")
                            .build();
                    referring.remove(id);
                    referring.addAll(refers ? List.of(id) : List.of());
                    batch.add(new ShardView.ViewRecord(
                            new Journal.Key(1, id, version).bytes(),
                            Journal.value(new Part(1, version, Encoded.of(entity)))));
                }
                subjects.apply(batch);
                if (random.nextInt(10) == 0) {
                    subjects.persist();
                }
            }
            for (String after : Stream.concat(
                            Stream.of(""), Stream.generate(anyId).limit(300))
                    .toList()) {
                int limit = 1 + random.nextInt(20);
                Set<String> rest = referring.tailSet(after, false);
                assertThat(subjects.referrers(BOTH, "urn:target", after, limit))
                        .as("after %s", after)
                        .isEqualTo(new SubjectShard.ShardPage<>(
                                rest.stream().limit(limit).toList(), rest.size() > limit));
            }
        }
    }

    @Test
    void aSearchOfFurtherPropertiesIndexesEveryPartWhileOthersAreWritten() {
        BiFunction<Integer, String, ShardView.ViewRecord> version = (i, word) -> {
            Entity entity = Entity.builder("urn:" + i).text("urn:name", word).build();
            long number = word.equals("old") ? 1 : 2;
            return new ShardView.ViewRecord(
                    new Journal.Key(1, entity.id(), number).bytes(),
                    Journal.value(new Part(1, number, Encoded.of(entity))));
        };
        Map<Long, List<String>> properties = Map.of(1L, List.of("urn:name"));
        try (SubjectStore subjects = new SubjectStore(directory, 0, null, new Indexers(List.of()), UNINDEXED)) {
            subjects.apply(IntStream.range(0, 3_500)
                    .mapToObj(i -> version.apply(i, "old"))
                    .toList());
            CompletableFuture<?> first = CompletableFuture.runAsync(() -> subjects.search(BOTH, "old", properties, 1));
            IntStream.range(0, 100).forEach(i -> subjects.apply(List.of(version.apply(i * 35, "new"))));
            first.join();

            assertThat(subjects.search(BOTH, "old", properties, 5_000)).hasSize(3_400);
            assertThat(subjects.search(BOTH, "new", properties, 5_000)).hasSize(100);
        }
    }

    @Test
    void purgingADatasetLeavesNoTraceOfItAndTheOtherAsItWas() {
        List<ShardView.ViewRecord> journal = journal(4);
        Predicate<ShardView.ViewRecord> first =
                update -> Journal.Key.read(update.key()).dataset() == 1;
        List<ShardView.ViewRecord> sweep = journal.stream()
                .filter(first)
                .map(update -> new ShardView.ViewRecord(update.key(), null))
                .toList();

        assertThat(applied("swept", BOTH, List.of(journal, sweep.subList(0, 20), sweep)))
                .isEqualTo(applied(
                        "never",
                        BOTH,
                        List.of(journal.stream().filter(first.negate()).toList())));
        try (RocksDatabase rocks = new RocksDatabase(directory.resolve("swept/parts"))) {
            rocks.scan(
                    SubjectKeys.versions(1, new byte[0]),
                    new byte[0],
                    (key, value) -> org.assertj.core.api.Assertions.fail("a version is left"));
        }
    }

    @Test
    void aLargePartIsLoadedOnlyWhenItIsTheFirstThatIsAskedFor() {
        try (SubjectStore subjects = new SubjectStore(directory, 0, null, new Indexers(List.of()), UNINDEXED)) {
            subjects.apply(Stream.of("urn:a", "urn:b", "urn:c")
                    .map(id -> new ShardView.ViewRecord(
                            new Journal.Key(1, id, 1).bytes(),
                            Journal.value(new Part(
                                    1,
                                    1,
                                    Encoded.of(Entity.builder(id)
                                            .text(Vocabulary.TITLE, "title")
                                            .text("urn:p", "x".repeat(id.equals("urn:b") ? 100_000 : 1))
                                            .build())))))
                    .toList());
            ShardScope step = BOTH.limitedTo(1_000);
            assertThat(subjects.parts(step, List.of("urn:a", "urn:b", "urn:c"))).hasSize(1);
            assertThat(subjects.parts(step, List.of("urn:b", "urn:c"))).hasSize(1);
            assertThat(subjects.parts(BOTH, List.of("urn:a", "urn:b", "urn:c"))).hasSize(3);
            assertThat(subjects.list(step, "", "", 10).items())
                    .extracting(Part::version)
                    .containsExactly(1L, SubjectShard.PLACEHOLDER_VERSION, 1L);
            assertThat(subjects.search(BOTH, "title", Map.of(), 10)).hasSize(3);
        }
    }
}
