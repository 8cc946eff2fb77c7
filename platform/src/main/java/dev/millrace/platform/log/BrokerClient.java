package dev.millrace.platform.log;

import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.ApiVersions;
import org.apache.kafka.clients.BootstrapConfiguration;
import org.apache.kafka.clients.ClientResponse;
import org.apache.kafka.clients.ClientUtils;
import org.apache.kafka.clients.ManualMetadataUpdater;
import org.apache.kafka.clients.MetadataRecoveryStrategy;
import org.apache.kafka.clients.NetworkClient;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.errors.DisconnectException;
import org.apache.kafka.common.metrics.Metrics;
import org.apache.kafka.common.network.Selector;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.internals.LogContext;

/**
 * Sends single requests to chosen brokers, without retries. The admin client cannot do that: it picks the broker
 * itself, and does not report which leader epoch a response belongs to.
 *
 * <p>Futures complete on the client's thread, so their callbacks must not block.
 */
final class BrokerClient implements AutoCloseable {
    private static final String CLIENT_ID = "millrace-offsets";
    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(5);
    private static final int MAX_IN_FLIGHT = 100;

    /** Kafka measures its timeouts with the wall clock, which an operator or NTP may set back. */
    private static final class MonotonicTime implements Time {
        private final long originMillis = System.currentTimeMillis();
        private final long originNanos = System.nanoTime();

        @Override
        public long milliseconds() {
            return originMillis + TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - originNanos);
        }

        @Override
        public long nanoseconds() {
            return System.nanoTime();
        }

        @Override
        public void sleep(long millis) {
            Time.SYSTEM.sleep(millis);
        }
    }

    private record PendingRequest(
            BrokerAddress to,
            AbstractRequest.Builder<?> body,
            Deadline deadline,
            CompletableFuture<AbstractResponse> response) {}

    /** The requests that wait for a broker's connection. The node id only distinguishes connections. */
    private record BrokerOutbox(Node node, Queue<PendingRequest> requests) {}

    private final AdminClientConfig config;
    private final Time time = new MonotonicTime();
    private final Metrics metrics = new Metrics(time);
    private final Queue<PendingRequest> submitted = new ConcurrentLinkedQueue<>();
    private final Map<BrokerAddress, BrokerOutbox> outboxes = new HashMap<>();
    private final BackgroundLoop loop;
    private volatile NetworkClient client;
    private boolean broken;

    BrokerClient(Map<String, Object> settings) {
        this.config = new AdminClientConfig(settings);
        this.client = connect();
        this.loop = new BackgroundLoop("kafka-requests", Duration.ZERO, this::poll, this::release);
        loop.start();
    }

    private NetworkClient connect() {
        LogContext context = new LogContext("[" + CLIENT_ID + "] ");
        Selector selector = new Selector(
                config.getLong(AdminClientConfig.CONNECTIONS_MAX_IDLE_MS_CONFIG),
                metrics,
                time,
                CLIENT_ID,
                ClientUtils.createChannelBuilder(config, time, context),
                context);
        return new NetworkClient(
                selector,
                new ManualMetadataUpdater(),
                CLIENT_ID,
                MAX_IN_FLIGHT,
                config.getLong(AdminClientConfig.RECONNECT_BACKOFF_MS_CONFIG),
                config.getLong(AdminClientConfig.RECONNECT_BACKOFF_MAX_MS_CONFIG),
                config.getInt(AdminClientConfig.SEND_BUFFER_CONFIG),
                config.getInt(AdminClientConfig.RECEIVE_BUFFER_CONFIG),
                (int) REQUEST_TIMEOUT.toMillis(),
                REQUEST_TIMEOUT.toMillis(),
                config.getLong(AdminClientConfig.SOCKET_CONNECTION_SETUP_TIMEOUT_MAX_MS_CONFIG),
                time,
                true,
                new ApiVersions(),
                context,
                MetadataRecoveryStrategy.NONE,
                BootstrapConfiguration.DISABLED,
                false);
    }

    <R extends AbstractResponse> CompletableFuture<R> send(
            BrokerAddress to, AbstractRequest.Builder<?> body, Class<R> type) {
        CompletableFuture<AbstractResponse> response = new CompletableFuture<>();
        CompletableFuture<R> typed = response.thenApply(type::cast);
        if (loop.stopped()) {
            response.completeExceptionally(DisconnectException.INSTANCE);
        } else {
            submitted.add(new PendingRequest(to, body, Deadline.after(REQUEST_TIMEOUT), response));
            client.wakeup();
        }
        return typed;
    }

    private void poll() {
        if (broken) {
            NetworkClient old = client;
            client = connect();
            broken = false;
            old.close();
        }
        broken = true;
        for (PendingRequest request = submitted.poll(); request != null; request = submitted.poll()) {
            outboxes.computeIfAbsent(
                            request.to,
                            to -> new BrokerOutbox(new Node(outboxes.size(), to.host(), to.port()), new ArrayDeque<>()))
                    .requests
                    .add(request);
        }
        boolean waiting = false;
        for (BrokerOutbox outbox : outboxes.values()) {
            while (!outbox.requests.isEmpty() && dispatch(outbox.node, outbox.requests.element())) {
                outbox.requests.remove();
            }
            waiting |= !outbox.requests.isEmpty();
        }
        client.poll(waiting ? 20 : 1_000, time.milliseconds());
        broken = false;
    }

    /** Sends the request or fails it. False if it has to wait for the connection. */
    private boolean dispatch(Node node, PendingRequest request) {
        long now = time.milliseconds();
        if (client.ready(node, now)) {
            client.send(
                    client.newClientRequest(
                            node.idString(),
                            request.body,
                            now,
                            true,
                            (int) REQUEST_TIMEOUT.toMillis(),
                            response -> complete(request, response)),
                    now);
        } else if (client.connectionFailed(node) || request.deadline.isExpired()) {
            request.response.completeExceptionally(DisconnectException.INSTANCE);
        } else {
            return false;
        }
        return true;
    }

    private static void complete(PendingRequest request, ClientResponse response) {
        if (response.versionMismatch() != null) {
            request.response.completeExceptionally(response.versionMismatch());
        } else if (response.hasResponse()) {
            request.response.complete(response.responseBody());
        } else {
            request.response.completeExceptionally(DisconnectException.INSTANCE);
        }
    }

    private void release() {
        client.close();
        metrics.close();
    }

    @Override
    public void close() {
        loop.stop();
        client.wakeup();
        loop.close();
    }
}
