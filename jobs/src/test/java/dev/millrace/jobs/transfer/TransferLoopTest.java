package dev.millrace.jobs.transfer;

import static dev.millrace.jobs.fixture.JobFixtures.STORE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.jobs.checkpoint.JobPosition;
import dev.millrace.jobs.fixture.InMemoryCheckpointStore;
import dev.millrace.jobs.fixture.InMemorySink;
import dev.millrace.jobs.fixture.InMemorySource;
import dev.millrace.jobs.fixture.JobFixtures;
import dev.millrace.jobs.stage.JobCache;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.Replication;
import dev.millrace.jobs.transform.BatchTransformer;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TransferLoopTest {
    private final InMemoryCheckpointStore checkpoints = new InMemoryCheckpointStore();
    private final InMemorySource source = new InMemorySource();
    private final InMemorySink sink = new InMemorySink();
    private final JobCache cache = new JobCache();
    private @Nullable BatchTransformer transformer;
    private int batchSize = 10;
    private long processed;
    private boolean cancelled;

    @BeforeEach
    void fillTheSource() {
        source.names.addAll(List.of("a", "b", "c"));
    }

    private void run(boolean fullSync) {
        JobCheckpoint checkpoint = JobCheckpoint.load(checkpoints, STORE, "one");
        JobContext context = new JobContext(
                STORE,
                "job",
                batchSize,
                null,
                checkpoint,
                cache,
                JobFixtures.NO_LINKS,
                new Replication(JobFixtures.NO_LINKS, STORE, Json.Obj.EMPTY, checkpoint, transformer != null),
                () -> {
                    if (cancelled) {
                        throw new IllegalStateException("cancelled");
                    }
                });
        new TransferLoop(context, source, transformer, sink.open(context), count -> processed += count).run(fullSync);
    }

    private JobPosition position() {
        return JobCheckpoint.load(checkpoints, STORE, "one").position();
    }

    private void runAndFailAt(int entity, boolean fullSync) {
        source.beforeEntity = index -> {
            if (index == entity) {
                throw Problem.unavailable("cut off");
            }
        };
        assertThatThrownBy(() -> run(fullSync)).hasMessage("cut off");
        source.beforeEntity = index -> {};
    }

    @Test
    void aRunContinuesFromTheSavedToken() {
        run(false);
        source.names.add("d");
        run(false);
        assertThat(sink.pages).containsExactly("[a b]", "[c]", "[d]");
        assertThat(processed).isEqualTo(4);
        assertThat(sink.completed).isEqualTo(2);
    }

    @Test
    void aPageThatFailsHalfwayIsNeitherCommittedNorCounted() {
        source.names.add("d");
        batchSize = 1;
        runAndFailAt(3, false);
        assertThat(sink.pages).containsExactly("[a][b]");
        assertThat(position().token()).isEqualTo("2");
        assertThat(processed).isEqualTo(2);
        assertThat(sink.completed).isZero();
    }

    @Test
    void aCancelledRunDoesNotCommitThePageInFlight() {
        source.beforeEntity = index -> cancelled = index == 2;
        assertThatThrownBy(() -> run(true)).hasMessage("cancelled");
        assertThat(sink.pages).containsExactly("[a b]");
    }

    @Test
    void aFullSyncStartsAtTheBeginningAndOnlyItsLastPageEndsIt() {
        run(false);
        sink.pages.clear();
        run(true);
        assertThat(sink.pages).containsExactly("[a b]", "[c]end");
        assertThat(position().inFullSync()).isFalse();
    }

    @Test
    void anIncrementalRunCompletesAFullSyncThatFailed() {
        runAndFailAt(2, true);
        assertThat(position().inRequestedFullSync()).isTrue();
        run(false);
        assertThat(sink.pages).containsExactly("[a b]", "[c]end");
    }

    @Test
    void aSourceThatResetsIsCopiedByAFullSync() {
        run(false);
        sink.pages.clear();
        source.resets = 1;
        runAndFailAt(2, false);
        assertThat(position().inFullSync()).isTrue();
        assertThat(position().inRequestedFullSync()).isFalse();
        run(false);
        assertThat(sink.pages).containsExactly("[a b]", "[c]end");
    }

    @Test
    void aResetDuringARequestedFullSyncKeepsItRequested() {
        source.resets = 1;
        runAndFailAt(2, true);
        assertThat(position().inRequestedFullSync()).isTrue();
    }

    @Test
    void aSourceThatKeepsResettingFailsTheRun() {
        source.resets = 100;
        assertThatThrownBy(() -> run(false)).hasMessageContaining("keeps asking to be read again");
        assertThat(sink.pages).hasSize(5).containsOnly("[a b]");
    }

    @Test
    void aFullSyncThatTheSinkHasLostStartsOver() {
        runAndFailAt(2, true);
        JobPosition before = position();
        sink.failure = Problem.unavailable("busy");
        assertThatThrownBy(() -> run(false)).hasMessage("busy");
        assertThat(position()).isEqualTo(before);

        sink.failure = new Problem(Problem.Kind.GONE, "unknown sync");
        assertThatThrownBy(() -> run(false)).hasMessage("unknown sync");
        assertThat(position().token()).isNull();
        assertThat(position().fullSyncId()).isNotNull().isNotEqualTo(before.fullSyncId());
    }

    @Test
    void anotherSourceDropsTheTokenAndTheCacheButDeletesNothing() {
        run(false);
        sink.pages.clear();
        cache.get(String.class, () -> "stale");
        source.identity = "another list";
        run(false);
        assertThat(sink.pages).containsExactly("[a b]", "[c]");
        assertThat(cache.get(String.class, () -> "fresh")).isEqualTo("fresh");
    }

    @Test
    void aTokenThatACallerSetIsValidForAnySource() {
        JobCheckpoint.load(checkpoints, STORE, "one").reset("2");
        run(false);
        assertThat(sink.pages).containsExactly("[c]");
    }

    @Test
    void theOutputOfATransformIsBatchedAndTheInputIsCounted() {
        batchSize = 3;
        source.replicates = true;
        transformer = (batch, output) -> batch.forEach(entity -> {
            output.accept(entity);
            output.accept(JobFixtures.entity(JobFixtures.name(entity) + "2"));
        });
        run(false);
        assertThat(sink.pages).containsExactly("[a a2 b][b2]", "[c c2]");
        assertThat(processed).isEqualTo(3);
        assertThat(sink.expectsReplicas).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"false, [a b c -a]", "true, [b c -a]"})
    void onlyAReplicaDropsSupersededVersions(boolean replicates, String page) {
        source.names.add("-a");
        source.pageSize = 4;
        source.replicates = replicates;
        run(false);
        assertThat(sink.pages).containsExactly(page);
        assertThat(sink.expectsReplicas).isEqualTo(replicates);
    }
}
