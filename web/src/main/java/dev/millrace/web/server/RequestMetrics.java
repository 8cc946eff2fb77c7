package dev.millrace.web.server;

import dev.millrace.web.routing.Route;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Counts and times requests by route and status. No label holds anything that a client chose. */
final class RequestMetrics {
    private static final Duration[] BUCKETS = LongStream.of(
                    500,
                    1_000,
                    2_500,
                    5_000,
                    10_000,
                    25_000,
                    50_000,
                    100_000,
                    250_000,
                    1_000_000,
                    2_500_000,
                    10_000_000)
            .mapToObj(micros -> Duration.ofNanos(micros * 1_000))
            .toArray(Duration[]::new);

    private record Series(String method, String pattern, int status) {}

    private final MeterRegistry meters;
    private final Map<Series, Timer> timers = new ConcurrentHashMap<>();

    RequestMetrics(MeterRegistry meters) {
        this.meters = meters;
    }

    void record(@Nullable Route route, int status, long nanos) {
        Series series = route == null
                ? new Series("OTHER", "UNKNOWN", status)
                : new Series(route.method(), route.pattern(), status);
        Timer timer = timers.get(series);
        (timer != null ? timer : timers.computeIfAbsent(series, this::register)).record(nanos, TimeUnit.NANOSECONDS);
    }

    private Timer register(Series series) {
        return Timer.builder("http.server.requests")
                .description("The time from a request's first line until its answer begins")
                .tags("method", series.method, "uri", series.pattern, "status", Integer.toString(series.status))
                .serviceLevelObjectives(BUCKETS)
                .register(meters);
    }
}
