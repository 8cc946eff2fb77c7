package dev.millrace.processor;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RestartBackoffTest {
    private final AtomicLong now = new AtomicLong();
    private final RestartBackoff backoff = new RestartBackoff(now::get);

    @Test
    void theDelayDoublesUpToThirtySecondsAndAStableRunResetsIt() {
        assertThat(Stream.generate(() -> failAfter(Duration.ofSeconds(59))).limit(7))
                .containsExactly(1L, 2L, 4L, 8L, 16L, 30L, 30L);
        assertThat(failAfter(Duration.ofMinutes(1))).isEqualTo(1);
        assertThat(failAfter(Duration.ZERO)).isEqualTo(2);
    }

    private long failAfter(Duration run) {
        backoff.onStart();
        now.addAndGet(run.toNanos());
        return backoff.onFailure().toSeconds();
    }
}
