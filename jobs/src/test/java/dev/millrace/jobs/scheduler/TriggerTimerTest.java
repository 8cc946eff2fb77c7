package dev.millrace.jobs.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.jobs.definition.JobSchedule;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class TriggerTimerTest {
    private static final Instant NOON = Instant.parse("2026-01-01T12:00:00Z");

    @Test
    void aClockThatIsSetBackDoesNotStopAJob() {
        TriggerTimer timer = new TriggerTimer(false, JobSchedule.parse("@every 10s"), NOON);
        Instant corrected = NOON.minus(Duration.ofHours(2));
        assertThat(timer.fires(corrected)).isFalse();
        assertThat(timer.fires(corrected.plusSeconds(16))).isTrue();
    }

    @Test
    void aSmallCorrectionDoesNotFireTwice() {
        TriggerTimer timer = new TriggerTimer(false, JobSchedule.parse("0 12 * * *"), NOON.minusSeconds(20));
        assertThat(timer.fires(NOON.plusSeconds(11))).isTrue();
        assertThat(timer.fires(NOON.minusSeconds(5))).isFalse();
        assertThat(timer.fires(NOON.plusSeconds(11))).isFalse();
        assertThat(timer.next()).isEqualTo(NOON.plus(Duration.ofDays(1)));
    }
}
