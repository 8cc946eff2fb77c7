package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.platform.views.PostingsBuilder;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The length of an id must not multiply with the number of its references or terms. */
class LargeEntitiesTest {
    private static final ShardScope ONE = new ShardScope(0, new long[] {1});
    private static final String LONG = "urn:x:" + "a".repeat(8_000);

    /** The terms are the numbers below the entity's {@code urn:terms}. */
    private static final Indexer INDEXER = new Indexer() {
        @Override
        public String idPrefix() {
            return "urn:x:";
        }

        @Override
        public Postings postings(Part part) {
            PostingsBuilder postings = new PostingsBuilder(part);
            var terms = part.encoded().entity().get("urn:terms");
            IntStream.range(0, terms == null ? 0 : Integer.parseInt(terms.string()))
                    .forEach(term -> postings.add(Integer.toString(term)));
            return postings.build(0);
        }
    };

    private final SimpleMeterRegistry meters = new SimpleMeterRegistry();

    @TempDir
    Path directory;

    @Test
    void referencesFollowAPartThatGrowsWideAndNarrowAgain() {
        try (SubjectStore subjects = open()) {
            subjects.apply(List.of(
                    referring("urn:a", 1, 0, 5),
                    referring("urn:z", 1, 0, 5),
                    referring(LONG + "b", 1, 0, 100),
                    referring(LONG, 1, 0, 2),
                    referring(LONG, 2, 1, 50_000)));
            assertThat(referrers(subjects, 0)).containsExactly("urn:a", LONG + "b", "urn:z");
            assertThat(referrers(subjects, 1)).containsExactly("urn:a", LONG, LONG + "b", "urn:z");
            assertThat(referrers(subjects, 49_999)).containsExactly(LONG);
            assertThat(subjects.referrers(new ShardScope(0, new long[] {2}), "urn:t1", "", 9)
                            .items())
                    .isEmpty();
        }
        assertThat(storedBytes()).isLessThan(5 << 20);
        try (SubjectStore subjects = open()) {
            subjects.apply(List.of(referring(LONG, 3, 200, 300)));
            assertThat(referrers(subjects, 49_999)).isEmpty();
            assertThat(referrers(subjects, 200)).containsExactly(LONG);

            subjects.apply(List.of(referring(LONG, 4, 299, 301)));
            assertThat(referrers(subjects, 200)).isEmpty();
            assertThat(referrers(subjects, 299)).containsExactly(LONG);

            subjects.apply(Stream.of("urn:a", "urn:z", LONG, LONG + "b")
                    .flatMap(id -> IntStream.rangeClosed(1, 4)
                            .mapToObj(
                                    version -> new ShardView.ViewRecord(new Journal.Key(1, id, version).bytes(), null)))
                    .toList());
        }
        assertThat(storedBytes()).isZero();
    }

    @Test
    void aWidePartThatTheFirstReleaseIndexedIsFoundAndReplaced() {
        ShardView.ViewRecord first = referring(LONG, 1, 0, 100);
        writeAsFirstRelease(first, LONG, (rocks, changes) -> {
            ReferenceIndex references = new ReferenceIndex();
            references.replace(1, LONG, ReferenceIndex.NONE, ReferenceIndex.hashes(Journal.part(1, first.value())));
            references.finish(rocks, changes);
        });
        try (SubjectStore subjects = open()) {
            assertThat(referrers(subjects, 0)).containsExactly(LONG);
            subjects.apply(List.of(referring(LONG, 2, 50, 150)));
            assertThat(referrers(subjects, 0)).isEmpty();
            assertThat(referrers(subjects, 50)).containsExactly(LONG);
            assertThat(referrers(subjects, 149)).containsExactly(LONG);
        }
    }

    @Test
    void postingsOfLongIdsAreShortAndKeepTheirOrder() {
        List<String> ids =
                Stream.of("a", "b", "c", "d", "e").map(end -> LONG + end).toList();
        try (SubjectStore subjects = open()) {
            subjects.apply(ids.stream().map(id -> withTerms(id, 1, 2_000)).toList());
            for (PostingQuery lookup :
                    List.of(term("7"), term("7").and(List.of(PostingQuery.TermMatch.exactly("1999"))))) {
                assertThat(subjects.find(ONE, lookup, 0, 2).hits())
                        .map(PostingQuery.PostingHit::id)
                        .isEqualTo(ids.subList(0, 2));
            }
            assertThat(subjects.countTerms(ONE, "1999", term("7"))).isEqualTo(Map.of("1999", 5L));
        }
        assertThat(storedBytes()).isLessThan(2 << 20);
        try (SubjectStore subjects = open()) {
            subjects.apply(ids.stream().map(id -> withTerms(id, 2, 1)).toList());
            assertThat(subjects.find(ONE, term("7"), 0, 9)).isEqualTo(new PostingQuery.PostingPage(0, List.of()));
            assertThat(subjects.find(ONE, term("0"), 0, 9).hits()).hasSize(5);
        }
    }

    @Test
    void postingsOverTheBudgetAreCountedAndCanBeRemoved() {
        try (SubjectStore subjects = open()) {
            subjects.apply(List.of(withTerms("urn:x:big", 1, 1_000_000)));
            assertThat(subjects.parts(ONE, List.of("urn:x:big")).get(0)).hasSize(1);
            assertThat(subjects.find(ONE, term("0"), 0, 9).total()).isEqualTo(1);
            assertThat(meters.counter("millrace.view.unindexed", "index", "postings")
                            .count())
                    .isEqualTo(1);

            subjects.apply(List.of(withTerms("urn:x:big", 2, 1_000_001), withTerms("urn:x:big", 3, 0)));
            assertThat(subjects.countTerms(ONE, "", new PostingQuery(List.of())))
                    .isEmpty();
        }
    }

    private SubjectStore open() {
        return new SubjectStore(directory, 0, null, new Indexers(List.of(INDEXER)), new UnindexedReporter(meters));
    }

    private void writeAsFirstRelease(
            ShardView.ViewRecord update,
            String id,
            java.util.function.BiConsumer<RocksDatabase, RocksWriteBatch> index) {
        try (RocksDatabase rocks = new RocksDatabase(directory.resolve("parts"))) {
            RocksWriteBatch changes = new RocksWriteBatch()
                    .put(SubjectKeys.subject(id.getBytes(UTF_8)), SubjectKeys.bytes(1))
                    .put(SubjectKeys.current(1, id.getBytes(UTF_8)), update.value());
            index.accept(rocks, changes);
            rocks.write(changes);
        }
    }

    private long storedBytes() {
        AtomicLong bytes = new AtomicLong();
        try (RocksDatabase rocks = new RocksDatabase(directory.resolve("parts"))) {
            for (byte kind = 'a'; kind <= 'z'; kind++) {
                rocks.scan(
                        new byte[] {kind}, new byte[0], (key, value) -> bytes.addAndGet(key.length + value.length) > 0);
            }
        }
        return bytes.get();
    }

    /** Read one at a time, so that every id is used as the lower bound once. */
    private static List<String> referrers(SubjectStore subjects, int target) {
        List<String> ids = new ArrayList<>();
        List<String> page = subjects.referrers(ONE, "urn:t" + target, "", 1).items();
        while (!page.isEmpty()) {
            ids.addAll(page);
            page = subjects.referrers(ONE, "urn:t" + target, page.get(0), 1).items();
        }
        return ids;
    }

    private static PostingQuery term(String term) {
        return PostingQuery.anyOf(List.of(term));
    }

    private static ShardView.ViewRecord referring(String id, long version, int from, int to) {
        List<String> targets =
                IntStream.range(from, to).mapToObj(i -> "urn:t" + i).toList();
        return update(version, Entity.builder(id).refs("urn:to", targets).build());
    }

    private static ShardView.ViewRecord withTerms(String id, long version, int terms) {
        return update(
                version,
                Entity.builder(id).text("urn:terms", Integer.toString(terms)).build());
    }

    private static ShardView.ViewRecord update(long version, Entity entity) {
        return new ShardView.ViewRecord(
                new Journal.Key(1, entity.id(), version).bytes(),
                Journal.value(new Part(1, version, Encoded.of(entity))));
    }
}
