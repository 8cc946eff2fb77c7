package dev.millrace.platform.log;

import dev.millrace.platform.runtime.AppliedOffset;
import dev.millrace.platform.runtime.BackgroundLoop;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.jspecify.annotations.Nullable;

/**
 * Follows one partition with a Spring Kafka listener container, and keeps that container running. A container stops for
 * good after an {@link Error}, and knows nothing of {@link KafkaClients#connectionEpoch}. So after any failure or reconnect the
 * follower starts a new one at the applied offset, and {@link BackgroundLoop} logs and counts the failure.
 */
public final class TopicFollower implements AutoCloseable {
    /** Called on the container's thread. After a failure, the records from the applied offset are delivered again. */
    @FunctionalInterface
    public interface PollListener {
        /**
         * Receives one poll.
         *
         * @param records empty if the poll passed only transaction markers, aborted records or foreign records
         * @param nextOffset every committed record below this offset has been delivered
         */
        void onPoll(List<ConsumerRecord<byte[], byte[]>> records, long nextOffset);
    }

    private final KafkaClients kafka;
    private final Supplier<FollowerContainer> containers;
    private final AppliedOffset applied;
    private final BackgroundLoop supervisor;
    private final KafkaClients.ReconnectSubscription reconnects;
    private volatile @Nullable FollowerContainer current;
    private volatile long failedAtNanos;
    private volatile boolean hasFailed;

    TopicFollower(KafkaClients kafka, String name, Supplier<FollowerContainer> containers, AppliedOffset applied) {
        this.kafka = kafka;
        this.containers = containers;
        this.applied = applied;
        this.supervisor = new BackgroundLoop(name, Duration.ZERO, this::runContainer, () -> {});
        this.reconnects = kafka.onReconnect(this::stopContainer);
    }

    public void start() {
        supervisor.start();
    }

    private void runContainer() {
        long epoch = kafka.connectionEpoch();
        FollowerContainer container = containers.get();
        current = container;
        // A reconnect or a stop that came before the assignment did not see this container.
        if (epoch != kafka.connectionEpoch() || supervisor.stopped()) {
            return;
        }
        try {
            container.run();
        } catch (OffsetOutOfRangeException e) {
            kafka.logStartsAfter(e).values().forEach(applied::advance);
        } catch (RuntimeException | Error e) {
            failedAtNanos = System.nanoTime();
            hasFailed = true;
            throw e;
        }
    }

    /** Whether a container has failed in that much time, so that records may be waiting unread. */
    public boolean failedWithin(Duration time) {
        return hasFailed && System.nanoTime() - failedAtNanos < time.toNanos();
    }

    private void stopContainer() {
        FollowerContainer container = current;
        if (container != null) {
            container.requestStop();
        }
    }

    /** Stops following without waiting, so the listener may call it. */
    public void stop() {
        reconnects.close();
        supervisor.stop();
        stopContainer();
    }

    @Override
    public void close() {
        stop();
        supervisor.close();
    }
}
