package dev.millrace.app.serve;

import static java.util.Objects.requireNonNull;

import dev.millrace.app.broker.EmbeddedBroker;
import dev.millrace.app.monitor.LogOptions;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Gate;
import dev.millrace.web.http.Router;
import dev.millrace.web.security.AccessSettings;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running process: its directory, its broker if it has one, its roles and its web server. They stop in reverse. */
final class Node implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Node.class);
    private static final Duration LONGEST_STOP = Duration.ofSeconds(6);

    private final NetworkOptions network;
    private final StorageOptions storage;
    private final Limits limits;
    private final AccessSettings access;
    private final LogOptions logs;
    private final Deque<AutoCloseable> started = new java.util.concurrent.ConcurrentLinkedDeque<>();
    private String kafka = "";
    private @Nullable Hub hub;

    Node(NetworkOptions network, StorageOptions storage, Limits limits, AccessSettings access, LogOptions logs) {
        this.access = access;
        this.logs = logs;
        this.network = network;
        this.storage = storage;
        this.limits = limits;
    }

    /** Returns when the node is ready. */
    void start() {
        storage.check();
        network.claimPort(access.on());
        String publicUrl = network.publicUrl();
        String nodeId = keep(new DataDirectory(storage.directory())).nodeId();
        logs.openAudit(storage.directory(), access.on());
        EmbeddedBroker broker = storage.cluster() == null ? keep(storage.broker()) : null;
        kafka = broker != null ? broker.address() : requireNonNull(storage.cluster());
        Settings settings = new Settings(
                storage.clientSettings(kafka),
                storage.topicSettings(),
                broker != null,
                storage.topicPrefix(),
                storage.partitions(),
                storage.roles(),
                limits,
                storage.directory(),
                nodeId,
                network.nodeUrl(),
                publicUrl,
                network.upstreamResolver());
        Future<WebServer> starting =
                CompletableFuture.supplyAsync(() -> new WebServer(network), work -> Threads.start("web-start", work));
        if (broker != null) {
            broker.start();
        }
        WebServer web = Threads.result(starting);
        Hub opened = keep(new Hub(keep(connect(settings, web.meters())), access));
        hub = opened;
        opened.linkedData().patchMode(network.tersePatch());
        Gate gate = opened.security().gate(network.localGate(settings));
        keep(web).serve(new Router(opened.platform(), opened.routes(), gate, network.cors()));
        awaitReady(opened);
        opened.linkedData().ready();
    }

    private Platform connect(Settings settings, MeterRegistry meters) {
        try {
            return Platform.open(settings, meters);
        } catch (Problem problem) {
            throw problem.getMessage().equals(Kafka.unreachable().getMessage())
                    ? Problem.unavailable("cannot reach Kafka at " + kafka
                            + "; check --kafka, and --kafka-setting if the cluster needs TLS or SASL")
                    : problem;
        } catch (KafkaException e) {
            Throwable cause = org.springframework.core.NestedExceptionUtils.getMostSpecificCause(e);
            throw Problem.unavailable("cannot use Kafka at " + kafka + ": "
                    + String.valueOf(cause.getMessage()).replaceAll("\\s+", " "));
        }
    }

    private static void awaitReady(Hub hub) {
        Deadline notice = Deadline.after(Duration.ofSeconds(20));
        for (String waiting = hub.awaited(); waiting != null; waiting = hub.awaited()) {
            if (notice.passed()) {
                LOG.warn("Not ready yet: waiting for {}", waiting);
                notice = Deadline.after(Duration.ofSeconds(20));
            }
            Threads.pause(Duration.ofMillis(20));
        }
    }

    Hub hub() {
        return requireNonNull(hub);
    }

    boolean authenticates() {
        return access.on();
    }

    String describeKafka() {
        return kafka
                + (storage.cluster() != null
                        ? ""
                        : storage.syncsToDisk() ? " (embedded)" : " (embedded, not syncing to disk)");
    }

    private <T extends AutoCloseable> T keep(T part) {
        started.push(part);
        return part;
    }

    /** What has not stopped in time is left to the next start, which must cope with a crash anyway. */
    @Override
    public void close() {
        Threads.join(
                Threads.start("stopping", this::stopParts),
                LONGEST_STOP.plus(network.stopDelay()).plus(network.stopGrace()));
    }

    private void stopParts() {
        for (AutoCloseable part = started.poll(); part != null; part = started.poll()) {
            try {
                part.close();
            } catch (Exception e) {
                LOG.warn("{} did not stop cleanly: {}", part.getClass().getSimpleName(), e.toString());
            }
        }
    }
}
