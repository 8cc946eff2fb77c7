package dev.millrace.ingest.core;

import static dev.millrace.ingest.core.InMemoryStore.DATASET;
import static dev.millrace.ingest.core.InMemoryStore.STORE;
import static dev.millrace.ingest.core.InMemoryStore.key;
import static dev.millrace.ingest.core.InMemoryStore.put;
import static dev.millrace.ingest.core.InMemoryStore.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WriteDeciderTest {

    private final InMemoryStore store = new InMemoryStore();

    @Test
    void versionsCountUpThroughADeletion() {
        store.write(put("urn:a", "one"));
        assertThat(store.write(EntityChange.deletion(key("urn:a")))).isEqualTo(new WriteResult(1, 0, 0, 1));
        store.write(put("urn:a", "one"));
        assertThat(store.records).containsExactly("put urn:a v1", "delete urn:a v2", "put urn:a v3");
    }

    @Test
    void writingTheCurrentContentAddsNoRecord() {
        store.write(put("urn:a", "one"));
        assertThat(store.write(put("urn:a", "one"), put("urn:b", "one"))).isEqualTo(new WriteResult(2, 1, 1, 0));
        assertThat(store.records).containsExactly("put urn:a v1", "put urn:b v1");
    }

    @Test
    void repeatsOfAnIdInOneRequestApplyInOrder() {
        WriteResult result =
                store.write(put("urn:a", "one"), put("urn:a", "one"), put("urn:a", "two"), put("urn:a", "one"));
        assertThat(result).isEqualTo(new WriteResult(4, 3, 1, 0));
        assertThat(store.records).containsExactly("put urn:a v1", "put urn:a v2", "put urn:a v3");
    }

    @Test
    void everyEtagIsComparedWithTheVersionAtTheStartOfTheRequest() {
        store.write(put("urn:a", "one"));
        assertThat(store.write(put("urn:a", "two", 1), put("urn:a", "three", 1)).changed())
                .isEqualTo(2);
        assertThatThrownBy(() -> store.write(put("urn:a", "four", 3), put("urn:a", "five", 4)))
                .hasMessageContaining("etag");
    }

    @ParameterizedTest
    @CsvSource({
        "urn:live, ANY, true",
        "urn:live, LIVE, true",
        "urn:live, NEW, false",
        "urn:live, 1, true",
        "urn:live, 2, false",
        "urn:deleted, LIVE, false",
        "urn:deleted, NEW, false",
        "urn:deleted, 1, false",
        "urn:deleted, 2, true",
        "urn:unknown, ANY, true",
        "urn:unknown, LIVE, false",
        "urn:unknown, NEW, true",
        "urn:unknown, 1, false"
    })
    void conditionsDistinguishLiveDeletedAndUnknownEntities(String id, String condition, boolean holds) {
        store.write(put("urn:live", "one"), put("urn:deleted", "one"), EntityChange.deletion(key("urn:deleted")));
        long expected =
                switch (condition) {
                    case "ANY" -> EntityChange.ANY;
                    case "LIVE" -> EntityChange.LIVE;
                    case "NEW" -> EntityChange.NEW;
                    default -> Long.parseLong(condition);
                };
        Problem conflict =
                catchThrowableOfType(Problem.class, () -> store.write(new EntityChange(key(id), expected, null)));
        assertThat(conflict == null).isEqualTo(holds);
    }

    @Test
    void aConflictStoresNothingAndListsAtMostAThousandIds() {
        EntityChange[] changes = IntStream.range(0, 1_002)
                .mapToObj(i -> put("urn:" + i, "one", i == 0 ? EntityChange.NEW : 7))
                .toArray(EntityChange[]::new);
        Problem conflict = catchThrowableOfType(Problem.class, () -> store.write(changes));
        assertThat(conflict.kind()).isEqualTo(Problem.Kind.CONFLICT);
        assertThat(conflict.getMessage()).contains("urn:1", "and 1000 more");
        assertThat((List<?>) conflict.details().get("ids")).hasSize(1_000);
        assertThat(store.records).isEmpty();
    }

    @Test
    void ofTwoRequestsOnOneEtagInOneTransactionOnlyTheFirstWins() {
        store.write(put("urn:a", "one"));
        TransactionState shared = new TransactionState(store, store);
        store.decide(shared, request(null, null), put("urn:a", "two", 1));
        assertThatThrownBy(() -> store.decide(shared, request(null, null), put("urn:a", "three", 1)))
                .isInstanceOf(Problem.class);
        store.decide(shared, request(null, null), put("urn:b", "one"));
        assertThat(store.records).containsExactly("put urn:a v1", "put urn:a v2", "put urn:b v1");
    }

    @Test
    void aRetriedTransactionIdReturnsTheFirstResultAndWritesNothing() {
        WriteResult first = store.write(request(null, "t"), put("urn:a", "one"));
        assertThat(store.write(request(null, "t"), put("urn:a", "one"))).isEqualTo(first);
        assertThatThrownBy(() -> store.write(request(null, "t"), put("urn:a", "two")))
                .hasMessageContaining("another body");
        assertThatThrownBy(() -> store.write(request(null, "t"), put("urn:a", "one", 1)))
                .hasMessageContaining("another body");
        assertThatThrownBy(() -> store.write(request(null, "t"))).hasMessageContaining("another body");
        assertThat(store.records).containsExactly("put urn:a v1");
    }

    @Test
    void aRetriedTransactionIdRepeatsAConflictEvenIfTheEtagHasBecomeCurrent() {
        Problem first =
                catchThrowableOfType(Problem.class, () -> store.write(request(null, "t"), put("urn:a", "two", 1)));
        store.write(put("urn:a", "one"));
        assertThatThrownBy(() -> store.write(request(null, "t"), put("urn:a", "two", 1)))
                .hasMessage(first.getMessage());
    }

    @Test
    void aTransactionIdCanBeReusedAfterADay() {
        store.write(request(null, "t"), put("urn:a", "one"));
        store.now += Duration.ofHours(24).toNanos() - 1;
        assertThatThrownBy(() -> store.write(request(null, "t"), put("urn:early", "one")))
                .hasMessageContaining("another body");
        store.write(request(null, "t"), put("urn:late", "one"));
        assertThat(store.liveIds()).containsExactly("urn:a", "urn:late");
    }

    @Test
    void anOutcomeIsNotRevealedToARequestOnOtherDatasets() {
        assertThatThrownBy(() -> store.write(request(null, "t"), put("urn:secret", "one", 1)))
                .hasMessageContaining("urn:secret");
        WriteRequest other = new WriteRequest(
                STORE, List.of(DATASET + 1), false, List.of(), null, "t", Map.of(), Map.of(), null, null);
        assertThatThrownBy(() -> store.write(other))
                .hasMessageContaining("other datasets")
                .hasMessageNotContaining("urn:secret");
    }

    @Test
    void notesAreComparedAndSetWithTheEntities() {
        store.write(setNote(WriteRequest.NO_NOTE, "1"));
        assertThatThrownBy(() -> store.write(setNote(WriteRequest.NO_NOTE, "2"), put("urn:a", "one")))
                .hasMessageContaining("got in first");
        assertThat(store.notes).containsExactly(Map.entry("n", "1"));
        assertThat(store.records).isEmpty();

        store.write(setNote("1", WriteRequest.NO_NOTE));
        assertThat(store.notes).isEmpty();
    }

    @Test
    void aClearDeletesItsPrefixBeforeTheRequestsOwnEntitiesAreStored() {
        store.write(put("urn:in/a", "one"), put("urn:in/b", "one"), put("urn:out", "one"));
        WriteRequest clear = new WriteRequest(
                STORE,
                List.of(DATASET),
                false,
                List.of(new WriteRequest.PrefixClear(DATASET, "urn:in/")),
                null,
                null,
                Map.of(),
                Map.of(),
                null,
                null);
        assertThat(store.write(clear, put("urn:in/b", "one"))).isEqualTo(new WriteResult(1, 1, 0, 2));
        assertThat(store.liveIds()).containsExactly("urn:in/b", "urn:out");
    }

    @Test
    void aProblemAfterTheFirstWriteIsNotARejection() {
        WriteRequest unconditional =
                new WriteRequest(STORE, List.of(DATASET), false, List.of(), null, null, Map.of(), Map.of(), null, null);
        WriteDecider.ChangeSource failing = step -> {
            step.accept(List.of(put("urn:a", "one")));
            throw Problem.invalid("half way");
        };
        assertThatThrownBy(() ->
                        WriteDecider.decide(new TransactionState(store, store), unconditional, failing, store.now))
                .isInstanceOf(IllegalStateException.class);
    }

    private static WriteRequest setNote(String expected, String value) {
        return new WriteRequest(
                STORE,
                List.of(DATASET),
                false,
                List.of(),
                null,
                null,
                Map.of("n", expected),
                Map.of("n", value),
                null,
                null);
    }
}
