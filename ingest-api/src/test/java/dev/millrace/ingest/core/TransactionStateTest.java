package dev.millrace.ingest.core;

import static dev.millrace.ingest.core.InMemoryStore.DATASET;
import static dev.millrace.ingest.core.InMemoryStore.STORE;
import static dev.millrace.ingest.core.InMemoryStore.key;
import static dev.millrace.ingest.core.InMemoryStore.put;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TransactionStateTest {

    private final InMemoryStore store = new InMemoryStore();
    private final TransactionState transaction = new TransactionState(store, store);

    @Test
    void aPendingRemovalHidesACommittedNote() {
        store.notes.putAll(Map.of("n/1", "old", "n/2", "kept"));
        transaction.removeNote("n/1");
        transaction.putNote("n/3", "new");
        assertThat(transaction.note("n/1")).isNull();
        assertThat(transaction.notes("n/", WriterIndex.SCAN_START, 10))
                .containsExactly(Map.entry("n/2", "kept"), Map.entry("n/3", "new"));
    }

    @Test
    void aScanSpillsOnlyIfItCoversPendingWrites() {
        transaction.store(STORE, List.of(put("urn:a", "one")), store.now);
        assertThat(transaction.scan(DATASET, "urn:b", WriterIndex.SCAN_START)).isEmpty();
        assertThat(store.spills).isZero();
        assertThat(transaction.scan(DATASET, "urn:a", WriterIndex.SCAN_START))
                .extracting(Map.Entry::getKey)
                .containsExactly("urn:a");
    }

    @Test
    void largeNotesAreSpilledAndStayReadable() {
        String megabyte = "x".repeat(1 << 20);
        IntStream.range(0, 8).forEach(i -> transaction.putNote("n/" + i, megabyte));
        assertThat(store.spills)
                .as("a request's last notes stay out of the index until the commit")
                .isZero();
        transaction.spillIfLarge();
        transaction.putNote("n/8", megabyte);
        assertThat(transaction.pendingNotes().keySet()).containsExactly("n/8");
        assertThat(transaction.note("n/0")).hasSize(1 << 20);
    }

    @Test
    void linksAreSentOnlyWhenTheyChangeAndEachRemovedTargetIsJournalled() {
        store.write(linked("urn:one", "urn:x"));
        store.write(linked("urn:two", "urn:x"));
        store.write(linked("urn:two", "urn:y"));
        assertThat(store.records)
                .containsExactly(
                        "put urn:a v1",
                        "links urn:a [urn:x]",
                        "put urn:a v2",
                        "put urn:a v3",
                        "links urn:a [urn:y]",
                        "unlinked urn:x");
        assertThat(store.notes).containsOnlyKeys("1/2/unlinked/urn:x");
    }

    @Test
    void aRestoreKeepsVersionNumbersAndTimesAndCanBeRetried() {
        List<EntityChange> versions = List.of(restored(3, "one"), restored(8, "two"));
        assertThat(transaction.restore(STORE, versions)).isEqualTo(new WriteResult(2, 2, 0, 0));
        assertThat(transaction.restore(STORE, versions)).isEqualTo(new WriteResult(2, 0, 2, 0));
        assertThat(store.records).containsExactly("put urn:a v3", "put urn:a v8");
        assertThat(transaction.entries(List.of(key("urn:a"))).get(0).touched()).isEqualTo(Encoded.NEVER + 8);
    }

    private static EntityChange linked(String name, String target) {
        Entity entity = Entity.builder("urn:a")
                .ref("urn:name", name)
                .ref(Vocabulary.WOD_SAME_AS, target)
                .build();
        return new EntityChange(key("urn:a"), EntityChange.ANY, EntityChange.EncodedContent.of(entity));
    }

    private static EntityChange restored(long version, String name) {
        EntityChange change = put("urn:a", name, version);
        change.content().encoded().stamp(Encoded.NEVER + version);
        return change;
    }
}
