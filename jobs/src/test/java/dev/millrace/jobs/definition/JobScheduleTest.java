package dev.millrace.jobs.definition;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Problem;
import java.time.Instant;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JobScheduleTest {
    private static final Instant THURSDAY = Instant.parse("2026-01-01T10:07:00Z");

    @ParameterizedTest
    @CsvSource({
        "*/15 * * * *, 2026-01-01T10:15:00Z",
        "@every 1h30m, 2026-01-01T11:37:00Z",
        "@every 1.5s, 2026-01-01T10:07:01.500Z",
        "@daily, 2026-01-02T00:00:00Z",
        "0 0 * * 0, 2026-01-04T00:00:00Z",
        "0 0 * * */2, 2026-01-03T00:00:00Z",
        "0 0 15 * MON, 2026-01-05T00:00:00Z",
        "CRON_TZ=Europe/Oslo 0 12 * * *, 2026-01-01T11:00:00Z"
    })
    void aScheduleFiresWhenCronWould(String schedule, Instant next) {
        assertThat(JobSchedule.parse(schedule).after(THURSDAY)).isEqualTo(next);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "* * *",
                "61 * * * *",
                "@every",
                "@every 5",
                "@every 1ms",
                "@sometimes",
                "0 0 30 2 *",
                "TZ=Nowhere * * * * *"
            })
    void aScheduleThatCannotFireIsRefusedAndQuoted(String schedule) {
        assertThatThrownBy(() -> JobSchedule.parse(schedule))
                .isInstanceOf(Problem.class)
                .hasMessageContaining(schedule);
    }
}
