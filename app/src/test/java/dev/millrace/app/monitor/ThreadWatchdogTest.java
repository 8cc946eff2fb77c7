package dev.millrace.app.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.runtime.Threads;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ThreadWatchdogTest {
    @Test
    void aLibraryThreadThatEndsQuietlyIsNoticed() throws InterruptedException {
        CompletableFuture<Boolean> end = new CompletableFuture<>();
        Thread cleaner = new Thread(end::join, "kafka-log-cleaner-thread-7");
        cleaner.start();
        try (ThreadWatchdog watchdog = new ThreadWatchdog()) {
            watchdog.check();
            assertThat(watchdog.lostThread()).isNull();
            end.complete(true);
            cleaner.join();
            watchdog.check();
            assertThat(watchdog.lostThread()).isEqualTo("kafka-log-cleaner-thread-7");
        }
    }

    @Test
    void anUncaughtFailureCountsUnlessAPoolReplacesTheThread() throws InterruptedException {
        Runnable failing = () -> {
            throw new StackOverflowError("thrown by the test");
        };
        try (ThreadWatchdog watchdog = new ThreadWatchdog()) {
            Thread pooled = Threads.threadFactory("pool").newThread(failing);
            pooled.start();
            pooled.join();
            assertThat(watchdog.lostThread()).isNull();
            Threads.start("lone", failing).join();
            assertThat(watchdog.lostThread()).isEqualTo("millrace-lone");
        }
    }
}
