package dev.millrace.processor;

import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Shards;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.Counter;
import java.time.Duration;
import java.util.Map;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/**
 * The Kafka Streams application that keeps the views. It reads only the journal and the links, whose names never change:
 * a subscription to the datasets' own topics would stall all views whenever one was created or deleted.
 *
 * <p>Any failure ends the present {@link StreamsRun}, and a new one starts after a backoff. Only a newer stored format stops
 * the views for good. A run also ends when Kafka's clients must be made anew, and while other nodes cannot reach this one.
 */
public final class Views implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Views.class);
    private static final Duration CHECK_INTERVAL = Duration.ofMillis(200);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(4);
    private static final Duration RESTART_STOP_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration ADDRESS_CHECK_INTERVAL = Duration.ofSeconds(10);
    private static final Duration ADDRESS_CHECK_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration MIN_BACKOFF = Duration.ofSeconds(1);
    private static final Duration MAX_BACKOFF = Duration.ofSeconds(30);

    /** A run that lasts this long resets the backoff. */
    private static final Duration STABLE_TIME = Duration.ofMinutes(1);

    private final Platform platform;
    private final Indexer indexer;
    private final Unindexed unindexed;
    private final ViewMeters meters;
    private final Counter restarts;
    private final BackgroundLoop supervisor;

    private volatile @Nullable StreamsRun run;
    private volatile @Nullable String refusal;
    private volatile boolean closed;

    /** A run that has been told to stop. It holds the stores' locks until it has. */
    private @Nullable StreamsRun stopping;

    private long connectionEpoch;
    private Deadline nextAddressCheck = Deadline.after(ADDRESS_CHECK_INTERVAL);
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
        supervisor = Threads.repeat("views", CHECK_INTERVAL, this::supervise);
    }

    private synchronized void supervise() {
        if (closed) {
            return;
        }
        StreamsRun current = run;
        if (current != null && mustEnd(current)) {
            stopping = current;
            run = null;
        }
        boolean stayOut = withdrawn() || refusal != null;
        if (stopping != null && stopping.stop(stayOut, RESTART_STOP_TIMEOUT)) {
            stopping = null;
            meters.forgetRebuilds();
        }
        if (run == null && stopping == null && !stayOut && nextStart.passed() && !closed) {
            try {
                start();
            } catch (RuntimeException e) {
                failed(e);
            }
        }
    }

    private boolean mustEnd(StreamsRun current) {
        Throwable failure = current.failure();
        if (failure != null) {
            failed(failure);
            return true;
        }
        return withdrawn()
                || connectionEpoch != platform.kafka().connectionEpoch()
                || (nextAddressCheck.passed() && removeFormerSelf());
    }

    private synchronized void start() {
        connectionEpoch = platform.kafka().connectionEpoch();
        removeFormerSelf();
        stable = Deadline.after(STABLE_TIME);
        StreamsRun next = new StreamsRun(platform, indexer, unindexed, meters);
        next.start();
        run = next;
    }

    /** A static member keeps its first client id, and so this node's former URL. An answer may be stale, so this is repeated. */
    private boolean removeFormerSelf() {
        nextAddressCheck = Deadline.after(ADDRESS_CHECK_INTERVAL);
        try {
            return platform.cluster().removeFormerSelf(Shards.group(platform.topics()), ADDRESS_CHECK_TIMEOUT);
        } catch (Problem | KafkaException e) {
            LOG.debug("The views' group could not be checked", e);
            return false;
        }
    }

    private boolean withdrawn() {
        return platform.reachability().withdrawn(Settings.Role.PROCESSOR);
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
        return current == null ? withdrawn() : current.running();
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
        supervisor.stop();
        meters.close();
        synchronized (this) {
            StreamsRun last = run != null ? run : stopping;
            if (last != null) {
                last.stop(!platform.settings().embedded(), STOP_TIMEOUT);
            }
        }
    }
}
