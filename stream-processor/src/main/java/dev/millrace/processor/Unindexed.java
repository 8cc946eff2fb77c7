package dev.millrace.processor;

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

/** Counts what the views leave out in order to go on, and logs it once for each entity. */
public final class Unindexed {
    private static final Logger LOG = LoggerFactory.getLogger(Unindexed.class);
    private static final int MAX_LOGGED = 1_000;
    private static final int MAX_LOGGED_KEY_BYTES = 64;

    /** What an entity is missing from. */
    public enum Index {
        TEXT,
        POSTINGS,

        /** The record could not be decoded, so nothing of it is stored. */
        ALL
    }

    private final Map<Index, Counter> counters = new EnumMap<>(Index.class);
    private final Set<String> logged = new HashSet<>();

    public Unindexed(MeterRegistry meters) {
        for (Index index : Index.values()) {
            counters.put(
                    index,
                    Counter.builder("millrace.view.unindexed")
                            .description("Records that an index of the views could not take, or only in part")
                            .tag("index", name(index))
                            .register(meters));
        }
    }

    /** The part is stored, but an index lacks some or all of it. */
    public void report(Index index, long dataset, String id, String reason) {
        count(
                index,
                "The entity " + Problem.quote(id) + " of the dataset " + dataset + " is stored, but the " + name(index)
                        + " index cannot take all of it",
                reason);
    }

    /** The record is passed over. */
    public void skipped(View.Update update, String reason) {
        String key = HexFormat.of().formatHex(update.key(), 0, Math.min(update.key().length, MAX_LOGGED_KEY_BYTES));
        count(Index.ALL, "The views skip a record with the key 0x" + key + ", which no hub can have written", reason);
    }

    private synchronized void count(Index index, String message, String reason) {
        requireNonNull(counters.get(index)).increment();
        if (logged.size() < MAX_LOGGED && logged.add(message)) {
            LOG.warn("{}: {}", message, reason);
        }
    }

    private static String name(Index index) {
        return index.name().toLowerCase(Locale.ROOT);
    }
}
