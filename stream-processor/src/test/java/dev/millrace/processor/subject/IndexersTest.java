package dev.millrace.processor.subject;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.platform.views.PostingsBuilder;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IndexersTest {
    private static final ShardScope ONE = new ShardScope(0, new long[] {1});

    /** Gives each entity under its id prefix one term, and counts it under that prefix. */
    private record PrefixIndexer(String ids, String terms) implements Indexer {
        @Override
        public String idPrefix() {
            return ids;
        }

        @Override
        public String termPrefix() {
            return terms;
        }

        @Override
        public Postings postings(Part part) {
            PostingsBuilder postings = new PostingsBuilder(part);
            postings.add(terms + "all");
            return postings.build(0);
        }

        @Override
        public List<String> countedPrefixes(String id) {
            return id.startsWith(ids) ? List.of(ids) : List.of();
        }
    }

    @TempDir
    Path directory;

    @Test
    void eachIndexerFindsItsOwnEntitiesEvenIfTheirNamesAreTheSame() {
        String name = "x".repeat(200);
        try (SubjectStore store = open(new PrefixIndexer("urn:a:", ""), new PrefixIndexer("urn:b:", "b/"))) {
            store.apply(List.of(labelled("urn:a:" + name), labelled("urn:b:" + name), labelled("urn:c:" + name)));
            assertThat(find(store, "all")).containsExactly("urn:a:" + name);

            store.apply(List.of(record(2, Entity.deletion("urn:a:" + name))));
            assertThat(find(store, "all")).isEmpty();
            assertThat(find(store, "b/all")).containsExactly("urn:b:" + name);
        }
    }

    @Test
    void countsCoverOnlyWhatAnIndexerNamesAndCountItOnce() {
        try (SubjectStore store = open(new PrefixIndexer("urn:a:", "1/"), new PrefixIndexer("urn:a:", "2/"))) {
            store.apply(List.of(labelled("urn:a:1"), labelled("urn:a:2"), labelled("https://example.org/ldp/s/d/1")));

            assertThat(store.countsUnder(ONE, List.of("urn:a:", "https://example.org/ldp/s/")))
                    .map(SubjectShard.EntityCounts::entities)
                    .containsExactly(2L, 0L);
            assertThat(find(store, "no-indexer")).isEmpty();
        }
    }

    @Test
    void twoIndexersCannotShareATermPrefix() {
        assertThatThrownBy(() ->
                        new Indexers(List.of(new PrefixIndexer("urn:a:", "t/"), new PrefixIndexer("urn:b:", "t/"))))
                .hasMessageContaining("same term prefix");
    }

    private SubjectStore open(Indexer... indexers) {
        return new SubjectStore(
                directory, 0, null, new Indexers(List.of(indexers)), new UnindexedReporter(new SimpleMeterRegistry()));
    }

    private static List<String> find(SubjectStore store, String term) {
        return store.find(ONE, PostingQuery.anyOf(List.of(term)), 0, 9).hits().stream()
                .map(PostingQuery.PostingHit::id)
                .toList();
    }

    private static ShardView.ViewRecord labelled(String id) {
        return record(1, Entity.builder(id).text("urn:label", "word").build());
    }

    private static ShardView.ViewRecord record(long version, Entity entity) {
        return new ShardView.ViewRecord(
                new Journal.Key(1, entity.id(), version).bytes(),
                Journal.value(new Part(1, version, Encoded.of(entity))));
    }
}
