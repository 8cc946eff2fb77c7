package dev.millrace.admin.verify;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.platform.catalogue.Catalogue;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** What the verifications on this node have found. */
public final class VerifyMetrics {
    /** How a verification ended. The names are the values of a metric's tag. */
    enum VerifyOutcome {
        CONSISTENT,
        REPAIRED,
        DIFFERENT,
        FAILED
    }

    private final Catalogue catalogue;
    private final Clock clock;
    /** By store, so that verifying one store does not clear the alarm of another. */
    private final Map<Long, Long> differences = new ConcurrentHashMap<>();

    private final Map<VerifyOutcome, Counter> runs;
    private final Map<EntityRepair.RepairKind, Counter> repairs;
    private volatile long foreign;
    private volatile long lastCompleted;

    public VerifyMetrics(MeterRegistry meters, Catalogue catalogue, Clock clock) {
        this.clock = clock;
        this.catalogue = catalogue;
        this.runs = counters(meters, "runs", "Verifications that have ended", "outcome", VerifyOutcome.class);
        this.repairs = counters(
                meters, "repairs", "Versions that repairs have written", "kind", EntityRepair.RepairKind.class);
        Gauge.builder("millrace.verify.differences", this::differences)
                .description("Entities that differed when this node last verified their store")
                .register(meters);
        Gauge.builder("millrace.verify.foreign.records", () -> foreign)
                .description("Records that no hub wrote, in the topics that the last verification read")
                .register(meters);
        Gauge.builder("millrace.verify.last.completed", () -> lastCompleted)
                .description("When a verification last ran to its end on this node, in seconds since 1970")
                .baseUnit("seconds")
                .register(meters);
    }

    private static <E extends Enum<E>> Map<E, Counter> counters(
            MeterRegistry meters, String name, String description, String tag, Class<E> values) {
        Map<E, Counter> counters = new EnumMap<>(values);
        for (E value : values.getEnumConstants()) {
            counters.put(
                    value,
                    Counter.builder("millrace.verify." + name)
                            .description(description)
                            .tag(tag, value.name().toLowerCase(Locale.ROOT).replace('_', '-'))
                            .register(meters));
        }
        return counters;
    }

    private long differences() {
        differences.keySet().removeIf(store -> catalogue.stores().store(store) == null);
        return differences.values().stream().mapToLong(Long::longValue).sum();
    }

    void recordPass(VerificationPass.PassResult result) {
        differences.putAll(result.differences());
        foreign = result.foreign();
    }

    void recordRepairs(EntityRepair.RepairKind kind, long versions) {
        requireNonNull(repairs.get(kind)).increment((double) versions);
    }

    void recordOutcome(VerifyOutcome outcome) {
        requireNonNull(runs.get(outcome)).increment();
        if (outcome != VerifyOutcome.FAILED) {
            lastCompleted = clock.instant().getEpochSecond();
        }
    }
}
