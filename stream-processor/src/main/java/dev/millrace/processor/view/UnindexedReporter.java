package dev.millrace.processor.view;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts the records that the views skip or index only in part, and logs each entity once. */
public final class UnindexedReporter {
    private static final Logger LOG = LoggerFactory.getLogger(UnindexedReporter.class);
    private static final int MAX_LOGGED = 1_000;
    private static final int MAX_LOGGED_KEY_BYTES = 64;

    /** The index that lacks an entity. The names are values of a metric label. */
    public enum IndexKind {
        TEXT,
        POSTINGS,

        /** The record could not be decoded, so nothing of it is stored. */
        ALL
    }

    private final Map<IndexKind, Counter> counters = new EnumMap<>(IndexKind.class);
    private final Set<String> logged = new HashSet<>();

    public UnindexedReporter(MeterRegistry meters) {
        for (IndexKind index : IndexKind.values()) {
            counters.put(
                    index,
                    Counter.builder("millrace.view.unindexed")
                            .description("Records that an index of the views could not take, or only in part")
                            .tag("index", name(index))
                            .register(meters));
        }
    }

    /** The part is stored, but an index lacks some or all of it. */
    public void report(IndexKind index, long dataset, String id, String reason) {
        count(
                index,
                "The entity " + Problem.quote(id) + " of the dataset " + dataset + " is stored, but the " + name(index)
                        + " index cannot take all of it",
                reason);
    }

    /** Nothing of the record is stored. */
    public void skipped(ShardView.ViewRecord update, String reason) {
        String key = HexFormat.of().formatHex(update.key(), 0, Math.min(update.key().length, MAX_LOGGED_KEY_BYTES));
        count(
                IndexKind.ALL,
                "The views skip a record with the key 0x" + key + ", which no hub can have written",
                reason);
    }

    private synchronized void count(IndexKind index, String message, String reason) {
        requireNonNull(counters.get(index)).increment();
        if (logged.size() < MAX_LOGGED && logged.add(message)) {
            LOG.warn("{}: {}", message, reason);
        }
    }

    private static String name(IndexKind index) {
        return index.name().toLowerCase(Locale.ROOT);
    }
}
