package dev.millrace.ingest.writer;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import org.junit.jupiter.api.Test;

class WriterClockTest {

    private static final long WALL_TIME = 1_700_000_000_000_000_123L;

    private final WriterClock clock =
            new WriterClock(Clock.fixed(Instant.ofEpochSecond(1_700_000_000, 123), ZoneOffset.UTC));

    @Test
    void timestampsIncreaseWhileTheWallClockStandsStill() {
        assertThat(List.of(clock.next(), clock.next())).containsExactly(WALL_TIME, WALL_TIME + 1);
    }

    @Test
    void timestampsExceedThoseOfAPreviousWriterWhoseClockWasAhead() {
        clock.advanceTo(WALL_TIME + 500);
        clock.advanceTo(WALL_TIME - 500);
        assertThat(clock.next()).isEqualTo(WALL_TIME + 501);
    }
}
