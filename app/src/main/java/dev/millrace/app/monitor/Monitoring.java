package dev.millrace.app.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.Platform;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.Routes;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Liveness, readiness and metrics, at the paths and in the shapes of Spring Boot's actuator. */
public final class Monitoring implements AutoCloseable {
    public static final String LIVENESS = "/actuator/health/liveness";

    /** The paths that say whether to send requests here. */
    public static final Set<String> READINESS = Set.of("/health", "/actuator/health", "/actuator/health/readiness");

    private static final Duration PROBE_INTERVAL = Duration.ofSeconds(2);
    private static final Duration MIN_ABSENCE = Duration.ofHours(6);

    private final Platform platform;
    private final Supplier<@Nullable String> starting;
    private final BackgroundLoop probing;
    private final ThreadWatchdog watchdog = new ThreadWatchdog();
    private volatile boolean kafkaAnswers = true;
    private volatile boolean started;
    private volatile boolean outdated;
    private Instant lastAnswer = Instant.now();

    /** {@code starting} says what the node's roles are waiting for, or gives null. */
    public Monitoring(Platform platform, Supplier<@Nullable String> starting) {
        this.platform = platform;
        this.starting = starting;
        Gauge.builder("millrace.ready", () -> awaited() == null ? 1 : 0)
                .description("Whether this node is ready for requests")
                .register(platform.meters());
        Gauge.builder("millrace.kafka.up", () -> kafkaAnswers ? 1 : 0)
                .description("Whether Kafka answered this node's last question")
                .register(platform.meters());
        this.probing = Threads.repeat("kafka-probe", PROBE_INTERVAL, this::probe);
    }

    /** A registry that Prometheus can scrape, with the meters of the process. */
    public static MeterRegistry registry() {
        MeterRegistry meters = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
        List.<MeterBinder>of(
                        new JvmMemoryMetrics(),
                        new JvmGcMetrics(),
                        new JvmThreadMetrics(),
                        new ProcessorMetrics(),
                        new FileDescriptorMetrics(),
                        new UptimeMetrics())
                .forEach(binder -> binder.bindTo(meters));
        io.micrometer.core.instrument.Metrics.addRegistry(meters);
        return meters;
    }

    public static Reply alive() {
        return Reply.json(Json.object("status", "UP"));
    }

    public static Reply notReady(String reason) {
        return Reply.json(Json.object("status", "OUT_OF_SERVICE", "message", reason))
                .status(503)
                .header("Retry-After", "1");
    }

    /** Readiness ignores shards that move after the start: all nodes take part in that, and would leave service at once. */
    public void addTo(Routes routes) {
        routes.open("GET", LIVENESS, call -> liveness())
                .open("GET", "/actuator/health/readiness", call -> health(started ? outage() : awaited()))
                .open("GET", "/actuator/health", call -> health(awaited()))
                .unsynced("GET", "/actuator/prometheus", this::metrics);
    }

    /** What the node is waiting for before it is ready, or null. */
    public @Nullable String awaited() {
        String outage = outage();
        String waiting = outage != null ? outage : starting.get();
        if (waiting == null) {
            started = true;
        }
        return waiting;
    }

    /** What keeps a node that has started from serving, or null. */
    private @Nullable String outage() {
        String lost = watchdog.lostThread();
        Problem unreadable = platform.catalogue().unreadable();
        if (lost != null) {
            return "a restart, as its thread " + lost + " has died";
        } else if (unreadable != null) {
            return "an operator: " + unreadable.getMessage();
        } else if (!kafkaAnswers) {
            return "Kafka to answer";
        }
        return platform.reachability().cutOff() ? "the other nodes to be reachable" : null;
    }

    private Reply liveness() {
        String lost = watchdog.lostThread();
        String cause =
                lost != null ? "the thread " + lost + " has died" : outdated ? "the catalogue is outdated" : null;
        return cause == null
                ? alive().header(Cluster.NODE_HEADER, platform.settings().nodeId())
                : Reply.json(Json.object("status", "DOWN", "message", cause + "; restart this node"))
                        .status(503);
    }

    private static Reply health(@Nullable String waiting) {
        return waiting == null ? alive() : notReady("this node is waiting for " + waiting);
    }

    /** Labels name datasets, so the reader must be one who may read them all. */
    private Reply metrics(Call call) {
        call.caller().require(Action.READ, Caller.ALL, Caller.ALL);
        String text = ((PrometheusMeterRegistry) platform.meters()).scrape();
        return Reply.bytes("text/plain; version=0.0.4; charset=utf-8", text.getBytes(UTF_8));
    }

    /** The wall clock also counts the time for which a machine was suspended. An embedded broker was suspended with it. */
    private void checkAbsence() {
        Instant now = Instant.now();
        Duration away = Duration.between(lastAnswer, now);
        lastAnswer = now;
        if (!platform.settings().embedded()
                && away.compareTo(MIN_ABSENCE) > 0
                && away.compareTo(platform.topics().limits().removalsKept().dividedBy(2)) > 0) {
            outdated = true;
            platform.catalogue().markOutdated();
        }
    }

    private void probe() {
        try {
            platform.watermarks().highWatermarks(List.of(platform.topics().catalogue()));
            kafkaAnswers = true;
            checkAbsence();
        } catch (RuntimeException e) {
            kafkaAnswers = false;
        }
    }

    @Override
    public void close() {
        probing.close(Duration.ZERO);
        watchdog.close();
    }
}
