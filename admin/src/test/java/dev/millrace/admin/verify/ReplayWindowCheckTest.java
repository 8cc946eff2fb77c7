package dev.millrace.admin.verify;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.entity.Entity;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReplayWindowCheckTest {
    private static final Instant NOW = Instant.parse("2026-01-31T12:00:00Z");

    /** The dataset's replay window is seven days. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            # age  | the topic's lag | clock lead | covered
            P5D    | P7D             | PT0S       | true
            P6D    | P7D             | PT0S       | false
            P6D    | P30D            | PT0S       | false
            P5D    | P7D             | P1D        | false
            P2D    | P3D             | PT0S       | false
            PT0S   | PT0S            | PT0S       | false
            -P9D   | PT1H            | PT0S       | false
            """)
    void aVersionIsCoveredOnlyWithADayToSpareInBothWindows(Duration age, Duration lag, Duration lead, boolean covered) {
        Dataset dataset = new Dataset(
                1,
                1,
                "d",
                List.of(),
                Dataset.DatasetSettings.DEFAULT,
                Entity.builder("urn:d").build(),
                false);
        var check = new ReplayWindowCheck(dataset, lead.toMillis(), lag::toMillis, Clock.fixed(NOW, ZoneOffset.UTC));
        assertThat(check.covers(ChronoUnit.NANOS.between(Instant.EPOCH, NOW.minus(age))))
                .isEqualTo(covered);
    }
}
