package dev.millrace.platform.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class InlineAttemptTest {
    /** The backoff is per thread, so a new thread is sure to make its attempt. */
    private static <T> T attempt(Supplier<T> work) {
        return CompletableFuture.supplyAsync(() -> InlineAttempt.attempt(work), task -> Threads.start("test", task))
                .join();
    }

    @Test
    void whatNeedsNoWaitIsDone() {
        AppliedOffset position = new AppliedOffset();
        position.advance(5);

        assertThat(attempt(() -> position.await(5, Duration.ofDays(1)))).isTrue();
    }

    @Test
    void whatWouldBlockIsAborted() {
        assertThat(attempt(() -> new AppliedOffset().await(1, Duration.ofMillis(1))))
                .isNull();
        assertThat(attempt(() -> Threads.awaitDone(new CompletableFuture<>(), Duration.ofMillis(1))))
                .isNull();
    }

    @Test
    void aThreadMayWaitAgainAfterItsAttempt() {
        Supplier<Boolean> waiting = () -> new AppliedOffset().await(1, Duration.ofMillis(1));

        assertThat(InlineAttempt.attempt(waiting)).isNull();
        assertThat(waiting.get()).isFalse();
    }
}
