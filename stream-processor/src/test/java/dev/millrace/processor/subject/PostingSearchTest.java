package dev.millrace.processor.subject;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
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
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PostingSearchTest {
    private static final UnindexedReporter UNINDEXED = new UnindexedReporter(new SimpleMeterRegistry());
    private static final long DATASET = 7;
    private static final List<String> TERMS = List.of("a", "a\0", "a\1", "ab", "b");

    /** An entity has one term, and its number is its order. */
    private static final Indexer INDEXER = new Indexer() {
        @Override
        public String idPrefix() {
            return "urn:x:";
        }

        @Override
        public Postings postings(Part part) {
            String term = part.encoded().entity().get("urn:term").string();
            long order = Long.parseLong(part.encoded().id().substring(idPrefix().length()));
            return new Postings(order, Map.of(term, List.of(Postings.PostingRow.PLAIN)), Set.of(term), true);
        }
    };

    @Test
    void postingsFollowChangesDeletionsAndReplays(@TempDir Path directory) {
        Random random = new Random(9);
        Map<Long, String> model = new TreeMap<>();
        List<ShardView.ViewRecord> journal = new ArrayList<>();
        for (int version = 1; version <= 600; version++) {
            long order = random.nextInt(80);
            String term = random.nextInt(4) == 0 ? null : TERMS.get(random.nextInt(TERMS.size()));
            model.compute(order, (unused, old) -> term);
            journal.add(
                    update(version, term == null ? Entity.deletion("urn:x:" + order) : entity("urn:x:" + order, term)));
        }
        journal.add(update(1, entity("urn:other:1", "a")));
        journal.add(update(1, entity("urn:x:no-number", "a")));
        Indexers indexers = new Indexers(List.of(INDEXER));
        try (RocksDatabase rocks = new RocksDatabase(directory.resolve("parts"));
                TextIndex text = new TextIndex(directory.resolve("text"), UNINDEXED)) {
            SubjectBatchApplier.apply(journal.subList(0, 400), rocks, text, indexers, UNINDEXED);
            SubjectBatchApplier.apply(journal.subList(250, journal.size()), rocks, text, indexers, UNINDEXED);
            SubjectBatchApplier.apply(journal, rocks, text, indexers, UNINDEXED);

            PostingSearch search =
                    new PostingSearch(rocks, indexers.withPostings().get(0), DATASET);
            PostingQuery all = new PostingQuery(List.of());
            assertThat(search.tally("", all))
                    .isEqualTo(model.values().stream()
                            .collect(Collectors.groupingBy(term -> term, Collectors.counting())));
            for (String term : TERMS) {
                List<Long> expected = model.keySet().stream()
                        .filter(order -> model.get(order).equals(term))
                        .toList();
                assertThat(search.find(PostingQuery.anyOf(List.of(term)), 0, 100)
                                .hits())
                        .map(PostingQuery.PostingHit::order)
                        .isNotEmpty()
                        .isEqualTo(expected);
                assertThat(search.children(term, Postings.LEVELS, 0)[0]).isEqualTo(expected.size());
            }
            PostingQuery byPrefix =
                    all.and(List.of(new PostingQuery.TermMatch("a", true, "a", Postings.PostingRow.PLAIN)));
            assertThat(search.find(byPrefix, 0, 0).total())
                    .isEqualTo(model.values().stream()
                            .filter(term -> term.startsWith("a"))
                            .count());

            SubjectBatchApplier.apply(
                    journal.stream()
                            .map(update -> new ShardView.ViewRecord(update.key(), null))
                            .toList(),
                    rocks,
                    text,
                    indexers,
                    UNINDEXED);
            assertThat(search.tally("", all)).isEmpty();
            assertThat(search.find(byPrefix, 0, 100).hits()).isEmpty();
        }
    }

    private static Entity entity(String id, String term) {
        return Entity.builder(id).text("urn:term", term).build();
    }

    private static ShardView.ViewRecord update(long version, Entity entity) {
        return new ShardView.ViewRecord(
                new Journal.Key(DATASET, entity.id(), version).bytes(),
                Journal.value(new Part(DATASET, version, Encoded.of(entity))));
    }
}
