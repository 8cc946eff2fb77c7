package dev.millrace.acceptance.promises;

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
 * What clients did and saw, for the {@link Promise}s to judge. Each write puts a value of its own into its entities, so
 * that every version in a log can be traced to a request. Times come from one counter.
 */
public final class History {
    /** A time-out or a 503 is UNKNOWN: the write may have happened, or may yet. */
    enum Outcome {
        ACKNOWLEDGED,
        REFUSED,
        UNKNOWN
    }

    /** One version of an entity. The value of a deletion is null. */
    record Version(String dataset, String id, String value) {}

    /** {@code expected} is the version that a conditional write of one entity asked for, counted from 1; or else 0. */
    record Write(List<Version> versions, long expected, Outcome outcome, long began, long ended) {}

    /** A lookup, and the value that it gave. */
    record Read(Version seen, long began) {}

    /** A feed request with no limit, and how many changes its subscriber had after it. */
    record Page(String dataset, int total, long began) {}

    /** A full sync whose end was acknowledged, and what was live right after. {@code clean} if no request was ever unknown. */
    record Sync(Set<String> sent, Set<String> live, boolean clean) {}

    /** All that one subscriber got, over all its tokens. */
    record Subscription(String dataset, List<Version> changes) {}

    final Queue<Write> writes = new ConcurrentLinkedQueue<>();
    final Queue<Read> reads = new ConcurrentLinkedQueue<>();
    final Queue<Page> pages = new ConcurrentLinkedQueue<>();
    final Queue<Sync> syncs = new ConcurrentLinkedQueue<>();
    final Queue<Subscription> subscriptions = new ConcurrentLinkedQueue<>();

    /** Each dataset's feed, replayed at the end. */
    final Map<String, List<Version>> logs = new TreeMap<>();

    /** The live entities at the end, from the views. */
    final Set<Version> state = new HashSet<>();

    private final AtomicLong clock = new AtomicLong();

    long now() {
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
