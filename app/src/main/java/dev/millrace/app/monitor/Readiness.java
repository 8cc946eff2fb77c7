package dev.millrace.app.monitor;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.health.actuate.endpoint.HealthDescriptor;
import org.springframework.boot.health.actuate.endpoint.HealthEndpoint;
import org.springframework.boot.health.contributor.Status;

/**
 * Reads from Actuator's health endpoint what the node is waiting for. Any module may contribute a health indicator; while it is
 * out of service, the description of its status completes the sentence "this node is waiting for".
 */
public final class Readiness {
    private static final Logger LOG = LoggerFactory.getLogger(Readiness.class);
    private static final Duration NOTICE_INTERVAL = Duration.ofSeconds(20);

    private final HealthEndpoint health;
    private volatile boolean started;

    public Readiness(HealthEndpoint health, MeterRegistry meters) {
        this.health = health;
        Gauge.builder("millrace.ready", () -> awaited() == null ? 1 : 0)
                .description("Whether this node is ready for requests")
                .register(meters);
    }

    /** Returns when the node is ready, and logs from time to time what it waits for. */
    public void await() {
        Deadline notice = Deadline.after(NOTICE_INTERVAL);
        for (String waiting = awaited(); waiting != null; waiting = awaited()) {
            if (notice.isExpired()) {
                LOG.warn("Not ready yet: waiting for {}", waiting);
                notice = Deadline.after(NOTICE_INTERVAL);
            }
            Threads.sleep(Duration.ofMillis(20));
        }
    }

    /** What any indicator waits for, or null. An outage is named before its consequences. */
    public @Nullable String awaited() {
        String outage = outage();
        String waiting = outage != null ? outage : describe(health.health());
        if (waiting == null) {
            started = true;
        }
        return waiting;
    }

    /** The same, but ignoring shards that move after the start: all nodes take part in that, and would leave service at once. */
    @Nullable
    String awaitedForTraffic() {
        return started ? outage() : awaited();
    }

    private @Nullable String outage() {
        return describe(requireNonNull(health.healthForPath("readiness")));
    }

    private static @Nullable String describe(HealthDescriptor health) {
        return health.getStatus().equals(Status.UP) ? null : health.getStatus().getDescription();
    }
}
