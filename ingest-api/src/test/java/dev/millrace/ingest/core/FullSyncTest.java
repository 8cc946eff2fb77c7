package dev.millrace.ingest.core;

import static dev.millrace.ingest.core.InMemoryStore.DATASET;
import static dev.millrace.ingest.core.InMemoryStore.STORE;
import static dev.millrace.ingest.core.InMemoryStore.put;
import static dev.millrace.ingest.core.InMemoryStore.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.millrace.schemas.problem.Problem;
import java.util.Arrays;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class FullSyncTest {

    private final InMemoryStore store = new InMemoryStore();

    @BeforeEach
    void storeThreeEntities() {
        store.write(put("urn:a", "one"), put("urn:b", "one"), put("urn:c", "one"));
        store.records.clear();
    }

    @Test
    void theEndDeletesOnlyWhatWasNeitherChangedNorSentUnchanged() {
        store.write(start("s"), put("urn:a", "one"));
        store.write(middle("s"), put("urn:b", "two"));
        assertThat(store.write(end("s"))).isEqualTo(new WriteResult(0, 0, 0, 1));
        assertThat(store.records).containsExactly("put urn:b v2", "delete urn:c v2");
        assertThat(store.notes).containsOnlyKeys("1/2/sync");
    }

    @Test
    void oneRequestCanStartAndEndASync() {
        store.write(request(new WriteRequest.FullSyncStep(DATASET, "s", true, true, null), null), put("urn:b", "one"));
        assertThat(store.liveIds()).containsExactly("urn:b");
    }

    @Test
    void ordinaryWritesDuringASyncCountAsSeen() {
        store.write(start("s"));
        store.write(put("urn:a", "one"), put("urn:d", "one"));
        store.write(end("s"));
        assertThat(store.liveIds()).containsExactly("urn:a", "urn:d");
    }

    @Test
    void aRetriedStartKeepsWhatWasSeen() {
        store.write(start("s"), put("urn:a", "one"));
        store.write(start("s"), put("urn:b", "one"));
        store.write(end("s"));
        assertThat(store.liveIds()).containsExactly("urn:a", "urn:b");
    }

    @Test
    void aRetriedEndWritesNothing() {
        store.write(start("s"));
        store.write(end("s"), put("urn:a", "two"));
        store.write(put("urn:a", "three"));
        store.records.clear();
        assertThat(store.write(end("s"), put("urn:a", "two"))).isEqualTo(new WriteResult(1, 0, 1, 0));
        assertThat(store.records).isEmpty();
    }

    @Test
    void aNewSyncReplacesTheRunningOneAndForgetsWhatItSaw() {
        store.write(start("old"), put("urn:a", "one"));
        store.write(start("new"), put("urn:b", "one"));
        assertThat(rejection(end("old"))).isEqualTo(Problem.Kind.CONFLICT);
        store.write(end("new"));
        assertThat(store.liveIds()).containsExactly("urn:b");
    }

    @Test
    void aStepOfASyncThatIsNotRunningIsGone() {
        assertThat(rejection(end("s"))).isEqualTo(Problem.Kind.GONE);
        assertThat(store.records).isEmpty();
        store.write(start("s"));
        store.write(end("s"));
        assertThat(rejection(middle("s"))).isEqualTo(Problem.Kind.GONE);
    }

    @Test
    void aRequestWithAnEtagConflictDoesNotStartItsSync() {
        assertThatThrownBy(() -> store.write(start("s"), put("urn:a", "two", 9)))
                .isInstanceOf(Problem.class);
        assertThat(FullSync.lastStart(store, STORE, DATASET)).isZero();
    }

    @Test
    void aSyncLargerThanOneStepAndOneNoteKeepsExactlyWhatItWasSent() {
        int count = 2 * TransactionState.STEP_SIZE + 500;
        EntityChange[] all = IntStream.range(0, count)
                .mapToObj(i -> put("urn:a-rather-long-id/" + i, "one"))
                .toArray(EntityChange[]::new);
        EntityChange[] even =
                IntStream.range(0, count / 2).mapToObj(i -> all[2 * i]).toArray(EntityChange[]::new);
        store.write(all);
        store.write(start("s"), even);
        assertThat(store.notes).containsKeys("1/2/seen/0", "1/2/seen/1");
        store.write(end("s"));
        assertThat(Set.copyOf(store.liveIds()))
                .isEqualTo(Arrays.stream(even).map(change -> change.key().id()).collect(Collectors.toSet()));
    }

    private Problem.Kind rejection(WriteRequest request) {
        return catchThrowableOfType(Problem.class, () -> store.write(request)).kind();
    }

    private static WriteRequest start(String id) {
        return request(new WriteRequest.FullSyncStep(DATASET, id, true, false, null), null);
    }

    private static WriteRequest middle(String id) {
        return request(new WriteRequest.FullSyncStep(DATASET, id, false, false, null), null);
    }

    private static WriteRequest end(String id) {
        return request(new WriteRequest.FullSyncStep(DATASET, id, false, true, null), null);
    }
}
