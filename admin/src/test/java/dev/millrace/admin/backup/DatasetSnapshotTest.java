package dev.millrace.admin.backup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.entity.Entity;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DatasetSnapshotTest {
    private static final Instant STARTED = Instant.parse("2026-01-31T12:00:00Z");

    private static long hoursAfterStart(long hours) {
        return ChronoUnit.NANOS.between(Instant.EPOCH, STARTED.plus(Duration.ofHours(hours)));
    }

    private static DatasetSnapshot snapshot(boolean history, Duration window) {
        Dataset.DatasetSettings options = new Dataset.DatasetSettings(1, history, window, List.of(), null);
        Dataset dataset = new Dataset(
                1, 1, "d", List.of(), options, Entity.builder("urn:d").build(), false);
        return DatasetSnapshot.of(0, dataset, hoursAfterStart(0), STARTED);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            # history | window | recorded | journal | topic
            true      | P2D    | -24      | true    | false
            true      | P2D    | -23      | false   | true
            true      | P2D    | 0        | false   | true
            true      | P2D    | 1        | false   | false
            true      | PT1H   | 0        | true    | false
            true      | PT1H   | 1        | false   | false
            false     | P2D    | -100     | false   | true
            false     | P2D    | 1        | false   | false
            false     | PT1H   | 1        | false   | true
            """)
    void aVersionIsTakenFromAtMostOnePlace(
            boolean history, Duration window, long hours, boolean journal, boolean topic) {
        assertThat(snapshot(history, window).takesFromJournal(hoursAfterStart(hours)))
                .isEqualTo(journal);
        assertThat(snapshot(history, window).takesFromTopic(hoursAfterStart(hours)))
                .isEqualTo(topic);
    }

    @Test
    void aBackupMustEndWithinHalfTheReplayWindow() {
        assertThat(snapshot(true, Duration.ofDays(2)).hasExpired(Duration.ofHours(24)))
                .isFalse();
        assertThat(snapshot(true, Duration.ofDays(2)).hasExpired(Duration.ofHours(25)))
                .isTrue();
        assertThat(snapshot(false, Duration.ofHours(1)).hasExpired(Duration.ofHours(25)))
                .isFalse();
    }
}
