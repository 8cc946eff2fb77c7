package dev.millrace.jobs.checkpoint;

import static dev.millrace.jobs.fixture.JobFixtures.STORE;
import static dev.millrace.jobs.fixture.JobFixtures.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.jobs.fixture.InMemoryCheckpointStore;
import dev.millrace.schemas.problem.Problem;
import java.util.Map;
import org.junit.jupiter.api.Test;

class JobCheckpointTest {
    private final InMemoryCheckpointStore checkpoints = new InMemoryCheckpointStore();

    private JobCheckpoint load() {
        return JobCheckpoint.load(checkpoints, STORE, "one");
    }

    @Test
    void theStoredFormHasEmptyStringsForAbsentValues() {
        load().reset("7");
        assertThat(checkpoints.values.get("one"))
                .startsWith("{\"route\":\"\",\"token\":\"7\",\"sync\":\"\",\"peers\":");
        assertThat(load().position()).isEqualTo(new JobPosition(null, "7", null));
    }

    @Test
    void theNewOwnerFencesThePreviousOneWithoutMoving() {
        JobCheckpoint previous = load();
        previous.save(new JobPosition("p", "1", null));
        load().fence();
        assertThatThrownBy(() -> previous.save(new JobPosition("p", "2", null))).isInstanceOf(Problem.class);
        assertThat(load().position().token()).isEqualTo("1");
    }

    @Test
    void onlyARequestedFullSyncCanBeAbandoned() {
        load().save(JobPosition.startOfFullSync("p", false));
        load().abandonRequestedFullSync();
        assertThat(load().position().inFullSync()).isTrue();

        load().save(JobPosition.startOfFullSync("p", true));
        load().abandonRequestedFullSync();
        assertThat(load().position().inFullSync()).isFalse();
    }

    @Test
    void theLastRunSurvivesLaterSaves() {
        load().saveLastRun(json("{'processed':3}"));
        load().reset(null);
        assertThat(JobCheckpoint.lastRuns(checkpoints, STORE)).isEqualTo(Map.of("one", json("{'processed':3}")));
    }
}
