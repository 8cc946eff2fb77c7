package dev.millrace.platform.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class BackgroundLoopTest {
    @Test
    void aStepRunsAgainAfterAnErrorWhichIsCounted() throws Exception {
        SimpleMeterRegistry meters = new SimpleMeterRegistry();
        io.micrometer.core.instrument.Metrics.addRegistry(meters);
        AtomicInteger steps = new AtomicInteger();
        CompletableFuture<Boolean> recovered = new CompletableFuture<>();
        CompletableFuture<Boolean> cleanedUp = new CompletableFuture<>();
        Runnable step = () -> {
            if (steps.incrementAndGet() == 1) {
                throw new OutOfMemoryError("thrown by the test");
            }
            recovered.complete(true);
        };
        try (BackgroundLoop loop =
                new BackgroundLoop("test", Duration.ofDays(1), step, () -> cleanedUp.complete(true)).start()) {
            recovered.get();
            assertThat(meters.counter("millrace.background.failures", "task", "test")
                            .count())
                    .isEqualTo(1);
        } finally {
            io.micrometer.core.instrument.Metrics.removeRegistry(meters);
        }
        assertThat(cleanedUp.get()).isTrue();
    }
}
