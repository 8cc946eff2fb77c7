package dev.millrace.app.monitor;

import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Notices the death of a thread that nothing would restart, so that the liveness probe can fail. The hub's own
 * loops restart themselves, and Kafka's clients are replaced by their owners. That leaves the threads of the embedded
 * broker, of the HTTP server and of the HTTP clients, most of which end without an uncaught exception.
 */
final class ThreadWatchdog implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ThreadWatchdog.class);
    private static final Duration CHECK_INTERVAL = Duration.ofSeconds(1);
    private static final Pattern ESSENTIAL = Pattern.compile(String.join(
            "|",
            "HttpClient-\\d+-SelectorManager",
            "(reactor|webflux)-http-\\w+-\\d+",
            "data-plane-kafka-.*",
            "kafka-log-cleaner-thread-\\d+",
            "kafka-\\d+-(raft-io-thread|metadata-loader-event-handler)",
            "quorum-controller-\\d+-event-handler",
            "TxnMarkerSenderThread-\\d+",
            "ExpirationReaper-.*"));

    private final Set<Thread> watched = new HashSet<>();
    private final BackgroundLoop loop;
    private volatile @Nullable String lost;

    ThreadWatchdog() {
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            // Other libraries' threads belong to pools, unless the pattern names them.
            if (thread.getName().startsWith("millrace-")) {
                lost = thread.getName();
            }
            LOG.error("The thread {} has died", thread.getName(), failure);
        });
        this.loop = Threads.repeat("watchdog", CHECK_INTERVAL, this::check);
        // The web server stops before the hub does.
        Runtime.getRuntime().addShutdownHook(new Thread(loop::stop));
    }

    /** The name of a thread that has died, or null. */
    @Nullable
    String lostThread() {
        return lost;
    }

    synchronized void check() {
        for (Thread thread : List.copyOf(watched)) {
            if (!thread.isAlive()) {
                watched.remove(thread);
                lost = thread.getName();
                LOG.error(
                        "The thread {} has died, so this node fails its liveness probe; restart it", thread.getName());
            }
        }
        Threads.all().stream()
                .filter(thread -> ESSENTIAL.matcher(thread.getName()).matches())
                .forEach(watched::add);
    }

    @Override
    public void close() {
        loop.close();
    }
}
