package dev.millrace.processor;

import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.BackgroundShutdown;
import dev.millrace.processor.view.InvalidCacheException;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/**
 * Keeps Kafka Streams running. Any failure stops the current instance, and a new one starts after a backoff. Only a newer
 * stored format stops the views permanently. An instance is also replaced when Kafka's clients must reconnect, and none runs
 * while other nodes cannot reach this one.
 *
 * <pre>
 * STOPPED → RUNNING → STOPPING → STOPPED
 * </pre>
 */
final class ViewSupervisor implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ViewSupervisor.class);
    private static final Duration CHECK_INTERVAL = Duration.ofMillis(200);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(4);
    private static final Duration RESTART_STOP_TIMEOUT = Duration.ofSeconds(2);

    /** At most one instance of Kafka Streams at a time. */
    interface SupervisedStreams {
        /** Opens the stores on disk on this thread. It throws if no instance was created; other failures show in {@link #failure}. */
        void startInstance();

        /** Whether every shard that this node owns has been restored. */
        boolean isRestored();

        /** Why the instance cannot continue, or null. */
        @Nullable
        Throwable failure();

        /** Returns whether the instance has stopped in time. If not, call it again. */
        boolean stopInstance(boolean leaveGroup, Duration timeout);
    }

    /** See {@link ViewGroupMembership}. */
    interface MembershipPolicy {
        void beforeJoin();

        boolean mustRejoin();

        /** Whether other nodes cannot reach this one, which must then stay out of the group. */
        boolean isWithdrawn();

        boolean leavesOnShutdown();
    }

    private enum StreamsState {
        STOPPED,
        RUNNING,

        /** The instance holds the locks of the stores until it has stopped, so no other can start. */
        STOPPING
    }

    private final SupervisedStreams streams;
    private final MembershipPolicy membership;
    private final RestartBackoff backoff;
    private final BackgroundShutdown shutdown;
    private final Counter restarts;
    private final BackgroundLoop loop = new BackgroundLoop("views", CHECK_INTERVAL, this::supervise, () -> {});

    private volatile StreamsState state = StreamsState.STOPPED;

    /** Why this release cannot read the log, or null. */
    private volatile @Nullable String formatError;

    ViewSupervisor(
            SupervisedStreams streams,
            MembershipPolicy membership,
            RestartBackoff backoff,
            BackgroundShutdown shutdown,
            MeterRegistry meters) {
        this.streams = streams;
        this.membership = membership;
        this.backoff = backoff;
        this.shutdown = shutdown;
        restarts = Counter.builder("millrace.view.restarts")
                .description("Times that the views failed and were started again")
                .register(meters);
    }

    /** Throws if the settings are invalid, so that the node does not start. */
    void start() {
        startStreams();
        loop.start();
    }

    synchronized void supervise() {
        if (loop.stopped()) {
            return;
        }
        if (state == StreamsState.RUNNING && mustStop()) {
            state = StreamsState.STOPPING;
        }
        boolean stayOut = membership.isWithdrawn() || formatError != null;
        if (state == StreamsState.STOPPING && streams.stopInstance(stayOut, RESTART_STOP_TIMEOUT)) {
            state = StreamsState.STOPPED;
        }
        if (state == StreamsState.STOPPED && !stayOut && backoff.hasElapsed() && !loop.stopped()) {
            try {
                startStreams();
            } catch (RuntimeException e) {
                onFailure(e);
            }
        }
    }

    private boolean mustStop() {
        Throwable failure = streams.failure();
        if (failure != null) {
            onFailure(failure);
            return true;
        }
        return membership.isWithdrawn() || membership.mustRejoin();
    }

    private synchronized void startStreams() {
        membership.beforeJoin();
        backoff.onStart();
        // If the start throws, even an Error, the next check stops whatever it left behind.
        state = StreamsState.STOPPING;
        streams.startInstance();
        state = StreamsState.RUNNING;
    }

    private void onFailure(Throwable failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        if (cause instanceof NewerFormatException) {
            formatError = cause.getMessage();
            LOG.error("The views have stopped: {}", formatError);
            return;
        }
        Duration delay = backoff.onFailure();
        if (cause instanceof InvalidCacheException) {
            LOG.warn("A shard of the views is rebuilt from the log: {}", cause.getMessage());
        } else {
            LOG.warn("The views failed, and start again in {} s", delay.toSeconds(), failure);
        }
        restarts.increment();
    }

    /** Whether every shard that this node owns has been restored. A withdrawn node owns none. */
    boolean isReady() {
        return state == StreamsState.RUNNING ? streams.isRestored() : membership.isWithdrawn();
    }

    /** What the views wait for while they are not ready. */
    String waitingFor() {
        String error = formatError;
        return error == null ? "the views to be restored" : "a newer release, as " + error;
    }

    /** Returns at once, so that the store writers stop at the same time. Each may wait seconds for a broker. */
    @Override
    public void close() {
        loop.stop();
        shutdown.run("stopping-views", this::stopStreams);
    }

    private synchronized void stopStreams() {
        streams.stopInstance(membership.leavesOnShutdown(), STOP_TIMEOUT);
    }
}
