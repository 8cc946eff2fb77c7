package dev.millrace.jobs.scheduler;

import static dev.millrace.jobs.fixture.JobFixtures.STORE;
import static dev.millrace.jobs.fixture.JobFixtures.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.jobs.definition.JobDefinition;
import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.jobs.fixture.InMemoryCheckpointStore;
import dev.millrace.jobs.fixture.InMemorySink;
import dev.millrace.jobs.fixture.InMemorySource;
import dev.millrace.jobs.fixture.JobFixtures;
import dev.millrace.jobs.fixture.ManualClock;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class JobControllerTest {
    private static final String EVERY_MINUTE = "{'triggerType':'cron','jobType':'incremental','schedule':'* * * * *'}";
    private static final String ON_CHANGE = "{'triggerType':'onchange','jobType':'incremental','monitoredDataset':'d'}";

    private final ManualClock clock = new ManualClock();
    private final InMemoryCheckpointStore checkpoints = new InMemoryCheckpointStore();
    private final InMemorySource source = new InMemorySource();
    private final InMemorySink sink = new InMemorySink();
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private final JobDefinitionParser parser = new JobDefinitionParser(List.of(source), List.of(), List.of(sink));
    private final Queue<Runnable> startedRuns = new ArrayDeque<>();
    private final List<Runnable> watchers = new ArrayList<>();
    private final JobController controller = new JobController(
            STORE,
            new JobRunner(checkpoints, () -> {}, JobFixtures.NO_LINKS, meters, clock, "node-1"),
            (store, dataset, listener) -> {
                watchers.add(listener);
                return () -> watchers.remove(listener);
            },
            startedRuns::add,
            clock,
            new RetryBackoff(clock::nanoTime));

    private JobDefinition define(String triggers) {
        JobDefinition job = parser.parse(
                json("{'id':'copy','source':{'Type':'InMemorySource'},'sink':{'Type':'InMemorySink'},'triggers':["
                        + triggers + "]}"));
        source.names.add("a");
        controller.setDefinition(job);
        return job;
    }

    private void advance(long millis) {
        clock.advance(Duration.ofMillis(millis));
        controller.tick();
    }

    private void finishRun() {
        assertThat(startedRuns).hasSize(1);
        startedRuns.remove().run();
    }

    private Json.Obj lastRun() {
        return JobCheckpoint.lastRuns(checkpoints, STORE).values().iterator().next();
    }

    @Test
    void aCronTriggerFiresWithinASecondOfItsTime() {
        define(EVERY_MINUTE);
        advance(59_999);
        assertThat(startedRuns).isEmpty();
        advance(1_001);
        finishRun();
        assertThat(lastRun().text("start")).isEqualTo("2026-01-01T12:01:01Z");
        assertThat(controller.triggerStatuses())
                .containsExactly(
                        new JobHost.TriggerStatus("copy", "copy", "2026-01-01T12:02:00Z", "2026-01-01T12:01:00Z"));
    }

    @Test
    void changesDuringARunCauseOneMoreRun() {
        define(ON_CHANGE);
        IntStream.range(0, 3).forEach(change -> watchers.get(0).run());
        finishRun();
        finishRun();
        assertThat(startedRuns).isEmpty();
    }

    @Test
    void aScheduledFullSyncIsNotQueuedBehindAnother() {
        define(EVERY_MINUTE.replace("incremental", "fullsync"));
        advance(61_000);
        advance(61_000);
        finishRun();
        assertThat(startedRuns).isEmpty();
        assertThat(sink.pages).containsExactly("[a]end");
    }

    @Test
    void retriesBackOffExponentiallyUntilARunSucceeds() {
        define("");
        sink.failure = Problem.unavailable("down");
        controller.runNow(false);
        finishRun();
        for (long delay : new long[] {250, 500, 1_000, 2_000, 4_000, 8_000, 16_000, 30_000, 30_000}) {
            advance(delay - 1);
            assertThat(startedRuns).as("just before %d ms", delay).isEmpty();
            advance(1);
            finishRun();
        }
        assertThat(lastRun().text("lastError")).isEqualTo("down");
        assertThat(lastRun().integer("failures", -1)).isEqualTo(10);
        assertThat(meters.counter("millrace.job.failures", "store", "sales", "jobId", "copy")
                        .count())
                .isEqualTo(10);

        sink.failure = null;
        advance(30_000);
        finishRun();
        advance(30_000);
        assertThat(startedRuns).isEmpty();
        assertThat(lastRun().text("lastError")).isEmpty();
        assertThat(lastRun().integer("failures", -1)).isZero();
        assertThat(source.closed).isEqualTo(11);
    }

    @Test
    void neitherARetryNorATriggerComesBeforeTheTimeThatTheServerAskedFor() {
        define(EVERY_MINUTE);
        sink.failure = new Problem(
                Problem.Kind.UNAVAILABLE, "busy", Map.of(OutboundClient.RETRY_DETAIL, Duration.ofMinutes(2)));
        controller.runNow(false);
        finishRun();
        advance(119_999);
        assertThat(startedRuns).isEmpty();
        advance(1);
        assertThat(startedRuns).hasSize(1);
    }

    @Test
    void aClockThatIsSetBackDoesNotDelayARetry() {
        define("");
        sink.failure = Problem.unavailable("down");
        controller.runNow(false);
        finishRun();
        clock.step(Duration.ofHours(-2));
        advance(250);
        assertThat(startedRuns).hasSize(1);
    }

    @Test
    void aFullSyncThatFailedBeforeItWasSavedIsRetriedAsAFullSync() {
        define("");
        checkpoints.unavailable = true;
        controller.runNow(true);
        finishRun();
        checkpoints.unavailable = false;
        advance(250);
        finishRun();
        assertThat(sink.pages).containsExactly("[a]end");
    }

    @Test
    void aSavedFullSyncIsContinuedAndNotStartedAgain() {
        define("");
        sink.failure = Problem.unavailable("down");
        controller.runNow(true);
        finishRun();
        advance(250);
        assertThat(controller.runStatus().orElseThrow().jobType()).isEqualTo("incremental");
    }

    @Test
    void killEndsTheRetriesAndTheRequestedFullSyncUntilTheNextTrigger() {
        define(EVERY_MINUTE);
        sink.failure = Problem.unavailable("down");
        controller.runNow(true);
        finishRun();
        controller.kill();
        sink.failure = null;
        advance(59_000);
        assertThat(startedRuns).isEmpty();
        advance(2_000);
        finishRun();
        assertThat(sink.pages).containsExactly("[a]");
    }

    @Test
    void aPausedJobHasNoTriggersButRunsForACaller() {
        controller.setDefinition(parser.withPaused(define(EVERY_MINUTE + "," + ON_CHANGE), true));
        advance(120_000);
        assertThat(startedRuns).isEmpty();
        assertThat(watchers).isEmpty();

        controller.runNow(false);
        assertThatThrownBy(() -> controller.runNow(false)).hasMessage("the job 'copy' is running already");
        finishRun();
        assertThat(sink.pages).containsExactly("[a]");
    }

    @Test
    void aNewDefinitionInterruptsTheRunWithoutRecordingAFailure() {
        JobDefinition job = define("");
        controller.runNow(false);
        controller.setDefinition(job);
        finishRun();
        assertThat(sink.pages).isEmpty();
        assertThat(JobCheckpoint.lastRuns(checkpoints, STORE)).isEmpty();
        finishRun();
        assertThat(sink.pages).containsExactly("[a]");
    }

    @Test
    void aReleasedJobSendsCallersToItsNewOwner() {
        define(EVERY_MINUTE);
        controller.setDefinition(null);
        assertThatThrownBy(() -> controller.runNow(false)).isInstanceOf(PartitionMovedException.class);
    }
}
