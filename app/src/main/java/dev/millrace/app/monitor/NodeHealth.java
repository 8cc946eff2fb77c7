package dev.millrace.app.monitor;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.ReachabilityMonitor;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.Status;

/** The health of the node as a whole, as Actuator's liveness and readiness groups report it. */
public final class NodeHealth implements AutoCloseable {
    private static final Duration PROBE_INTERVAL = Duration.ofSeconds(2);
    private static final Duration MIN_ABSENCE = Duration.ofHours(6);

    private final boolean embedded;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final Catalogue catalogue;
    private final ReachabilityMonitor reachability;
    private final Clock clock;
    private final BackgroundLoop probe;
    private final ThreadWatchdog watchdog = new ThreadWatchdog();
    private volatile boolean kafkaAnswers = true;
    private volatile boolean outdated;
    private Instant lastAnswer;

    public NodeHealth(
            NodeSettings settings,
            HubTopics topics,
            Watermarks watermarks,
            Catalogue catalogue,
            ReachabilityMonitor reachability,
            Clock clock,
            MeterRegistry meters) {
        this.embedded = settings.embedded();
        this.topics = topics;
        this.watermarks = watermarks;
        this.catalogue = catalogue;
        this.reachability = reachability;
        this.clock = clock;
        this.lastAnswer = clock.instant();
        Gauge.builder("millrace.kafka.up", () -> kafkaAnswers ? 1 : 0)
                .description("Whether Kafka answered this node's last question")
                .register(meters);
        this.probe = Threads.repeat("kafka-probe", PROBE_INTERVAL, this::probeKafka);
    }

    /** Down if only a restart can help. */
    public Health liveness() {
        String lost = watchdog.lostThread();
        String cause =
                lost != null ? "the thread " + lost + " has died" : outdated ? "the catalogue is outdated" : null;
        return cause == null
                ? Health.up().build()
                : Health.status(new Status(Status.DOWN.getCode(), cause + "; restart this node"))
                        .build();
    }

    /** Out of service, with what the node waits for, while it cannot serve. */
    public Health readiness() {
        String lost = watchdog.lostThread();
        Problem unreadable = catalogue.fatalProblem();
        if (lost != null) {
            return waitingFor("a restart, as its thread " + lost + " has died");
        } else if (unreadable != null) {
            return waitingFor("an operator: " + unreadable.getMessage());
        } else if (!kafkaAnswers) {
            return waitingFor("Kafka to answer");
        } else if (reachability.cutOff()) {
            return waitingFor("the other nodes to be reachable");
        }
        return catalogue.isInitialised()
                ? Health.up().build()
                : waitingFor("a node with the role ingest to write the hub's first entries");
    }

    private static Health waitingFor(String what) {
        return Health.status(new Status(Status.OUT_OF_SERVICE.getCode(), what)).build();
    }

    private void probeKafka() {
        try {
            watermarks.highWatermarks(List.of(topics.catalogue()));
            kafkaAnswers = true;
            checkAbsence();
        } catch (RuntimeException e) {
            kafkaAnswers = false;
        }
    }

    /** The wall clock also counts the time for which a machine was suspended. An embedded broker was suspended with it. */
    private void checkAbsence() {
        Instant now = clock.instant();
        Duration away = Duration.between(lastAnswer, now);
        lastAnswer = now;
        if (!embedded
                && away.compareTo(MIN_ABSENCE) > 0
                && away.compareTo(topics.limits().tombstoneRetention().dividedBy(2)) > 0) {
            outdated = true;
            catalogue.markOutdated();
        }
    }

    @Override
    public void close() {
        probe.close(Duration.ZERO);
        watchdog.close();
    }
}
