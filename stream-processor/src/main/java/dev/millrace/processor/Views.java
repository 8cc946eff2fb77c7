package dev.millrace.processor;

import dev.millrace.platform.Platform;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.views.Indexer;
import io.micrometer.core.instrument.Counter;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/**
 * The Kafka Streams application that keeps the views. It reads only the journal and the links, whose names never change:
 * a subscription to the datasets' own topics would stall all views whenever one was created or deleted.
 *
 * <p>Any failure ends the present {@link StreamsRun}, and a new one starts after a backoff. Only a newer stored format stops
 * the views for good.
 */
public final class Views implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Views.class);
    private static final Duration CHECK_INTERVAL = Duration.ofMillis(200);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(4);
    private static final Duration MIN_BACKOFF = Duration.ofSeconds(1);
    private static final Duration MAX_BACKOFF = Duration.ofSeconds(30);

    /** A run that lasts this long resets the backoff. */
    private static final Duration STABLE_TIME = Duration.ofMinutes(1);

    private final Platform platform;
    private final Indexer indexer;
    private final Unindexed unindexed;
    private final ViewMeters meters;
    private final Counter restarts;
    private final ScheduledExecutorService supervisor =
            Executors.newSingleThreadScheduledExecutor(Threads.named("views"));

    private volatile @Nullable StreamsRun run;
    private volatile @Nullable String refusal;
    private volatile boolean closed;

    /** A run that has been told to stop. It holds the stores' locks until it has. */
    private @Nullable StreamsRun stopping;

    private Duration backoff = MIN_BACKOFF;
    private Deadline nextStart = Deadline.after(Duration.ZERO);
    private Deadline stable = Deadline.after(STABLE_TIME);

    public Views(Platform platform, Indexer indexer) {
        this.platform = platform;
        this.indexer = indexer;
        unindexed = new Unindexed(platform.meters());
        restarts = Counter.builder("millrace.view.restarts")
                .description("Times that the views failed and were started again")
                .register(platform.meters());
        meters = new ViewMeters(platform, () -> {
            StreamsRun current = run;
            return current == null ? Map.of() : current.shards().positions();
        });
        start();
        supervisor.scheduleWithFixedDelay(this::supervise, 0, CHECK_INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
    }

    private synchronized void supervise() {
        StreamsRun current = run;
        Throwable failure = current == null ? null : current.failure();
        if (closed) {
            return;
        } else if (failure != null) {
            failed(failure);
            retire();
        }
        if (stopping != null && stopping.stop(refusal != null, STOP_TIMEOUT)) {
            stopping = null;
            meters.forgetRebuilds();
        }
        if (run == null && stopping == null && refusal == null && nextStart.passed() && !closed) {
            try {
                start();
            } catch (RuntimeException e) {
                failed(e);
            }
        }
    }

    private synchronized void start() {
        stable = Deadline.after(STABLE_TIME);
        StreamsRun next = new StreamsRun(platform, indexer, unindexed, meters);
        next.start();
        run = next;
    }

    private void retire() {
        stopping = run;
        run = null;
    }

    private void failed(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        if (cause instanceof NewerFormatException) {
            refusal = cause.getMessage();
            LOG.error("The views have stopped: {}", refusal);
            return;
        }
        if (stable.passed()) {
            backoff = MIN_BACKOFF;
        }
        if (cause instanceof InvalidCacheException) {
            LOG.warn("A shard of the views is rebuilt from the log: {}", cause.getMessage());
        } else {
            LOG.warn("The views failed, and start again in {} s", backoff.toSeconds(), failure);
        }
        restarts.increment();
        nextStart = Deadline.after(backoff);
        Duration doubled = backoff.multipliedBy(2);
        backoff = doubled.compareTo(MAX_BACKOFF) < 0 ? doubled : MAX_BACKOFF;
    }

    /** Whether every shard that this node holds has been restored. */
    public boolean ready() {
        StreamsRun current = run;
        return current != null && current.running();
    }

    /** What the views wait for while they are not {@link #ready}. */
    public String awaited() {
        String refused = refusal;
        return refused == null ? "the views to be restored" : "a newer release, as " + refused;
    }

    /** In a cluster the node leaves the group, so that its standbys take over at once. */
    @Override
    public void close() {
        closed = true;
        supervisor.shutdown();
        meters.close();
        synchronized (this) {
            StreamsRun last = run != null ? run : stopping;
            if (last != null) {
                last.stop(!platform.settings().embedded(), STOP_TIMEOUT);
            }
        }
    }
}
