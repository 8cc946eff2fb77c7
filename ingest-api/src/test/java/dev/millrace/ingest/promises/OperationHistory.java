package dev.millrace.ingest.promises;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;

/**
 * What clients sent and received, as input for the {@link Promise} checkers. Each write puts a unique value into its
 * entities, so that every version in a log can be traced to a request. Times come from one logical clock.
 */
public final class OperationHistory {
    /** A timeout or a 503 is UNKNOWN: the write may have been stored, or may be stored later. */
    public enum Outcome {
        ACKNOWLEDGED,
        REFUSED,
        UNKNOWN
    }

    /** One version of an entity. The value of a deletion is null. */
    public record Version(String dataset, String id, String value) {}

    /** {@code expected} is the version, counted from 1, that a conditional write requires; 0 for any other write. */
    public record Write(List<Version> versions, long expected, Outcome outcome, long began, long ended) {}

    /** A lookup, and the value that it returned. */
    public record Read(Version seen, long began) {}

    /** A feed request with no limit, and how many changes its subscriber had after it. */
    public record Page(String dataset, int total, long began) {}

    /** A full sync whose end was acknowledged, and the ids live right after. {@code clean} means no unknown outcome. */
    public record Sync(Set<String> sent, Set<String> live, boolean clean) {}

    /** All changes that one subscriber received, across its continuation tokens. */
    public record Subscription(String dataset, List<Version> changes) {}

    public final Queue<Write> writes = new ConcurrentLinkedQueue<>();
    public final Queue<Read> reads = new ConcurrentLinkedQueue<>();
    public final Queue<Page> pages = new ConcurrentLinkedQueue<>();
    public final Queue<Sync> syncs = new ConcurrentLinkedQueue<>();
    public final Queue<Subscription> subscriptions = new ConcurrentLinkedQueue<>();

    /** Each dataset's feed, replayed at the end. */
    public final Map<String, List<Version>> logs = new TreeMap<>();

    /** The live entities at the end, from the views. */
    public final Set<Version> state = new HashSet<>();

    private final AtomicLong clock = new AtomicLong();

    public long now() {
        return clock.incrementAndGet();
    }

    public long acknowledgedWrites() {
        return writes.stream()
                .filter(write -> write.outcome() == Outcome.ACKNOWLEDGED)
                .count();
    }

    public String summary() {
        return "writes "
                + writes.stream().collect(Collectors.groupingBy(Write::outcome, TreeMap::new, Collectors.counting()))
                + ", of which conditional "
                + writes.stream().filter(write -> write.expected > 0).count()
                + "; lookups " + reads.size() + "; feed pages " + pages.size() + "; full syncs " + syncs.size()
                + "; changes " + logs.values().stream().mapToInt(List::size).sum();
    }
}
