package dev.millrace.ingest.promises;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.ingest.promises.OperationHistory.Outcome;
import dev.millrace.ingest.promises.OperationHistory.Version;
import dev.millrace.ingest.promises.OperationHistory.Write;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One checker for each of the hub's promises. Each returns the violations that it finds in a history. */
public enum Promise {
    /** An acknowledged write is in the log, and a full sync deletes nothing that it was sent. */
    DURABLE {
        @Override
        Stream<String> violations(OperationHistory history, LogPositions places) {
            return Stream.concat(
                    acknowledged(history)
                            .filter(write -> !write.versions().stream().allMatch(places::has))
                            .map(write -> "lost " + write),
                    history.syncs.stream()
                            .filter(sync -> !sync.live().containsAll(sync.sent()))
                            .map(sync -> "deleted what was sent: " + sync));
        }
    },

    /**
     * A write is stored completely or not at all, and a refused one never. A full sync deletes all that it was not
     * sent.
     */
    ATOMIC {
        @Override
        Stream<String> violations(OperationHistory history, LogPositions places) {
            Set<Version> offered = history.writes.stream()
                    .filter(write -> write.outcome() != Outcome.REFUSED)
                    .flatMap(write -> write.versions().stream())
                    .collect(Collectors.toSet());
            return Stream.of(
                            history.writes.stream()
                                    .filter(write -> write.versions().stream()
                                                    .map(places::has)
                                                    .distinct()
                                                    .count()
                                            > 1)
                                    .map(write -> "stored in part: " + write),
                            places.all()
                                    .filter(version -> !offered.contains(version))
                                    .map(version -> "refused or never sent: " + version),
                            history.syncs.stream()
                                    .filter(sync -> sync.clean() && !sync.sent().containsAll(sync.live()))
                                    .map(sync -> "kept what was not sent: " + sync))
                    .flatMap(breaches -> breaches);
        }
    },

    /**
     * Every subscriber receives exactly the log. The log replays to the final state, and respects the order of
     * acknowledgements.
     */
    ORDERED {
        @Override
        Stream<String> violations(OperationHistory history, LogPositions places) {
            List<String> breaches = new ArrayList<>();
            history.subscriptions.stream()
                    .filter(subscription -> !subscription.changes().equals(history.logs.get(subscription.dataset())))
                    .forEach(subscription ->
                            breaches.add("a subscriber of " + subscription.dataset() + " did not get its log"));
            Map<List<String>, Version> last = new HashMap<>();
            history.logs
                    .values()
                    .forEach(log ->
                            log.forEach(version -> last.put(List.of(version.dataset(), version.id()), version)));
            if (!history.state.equals(last.values().stream()
                    .filter(version -> version.value() != null)
                    .collect(Collectors.toSet()))) {
                breaches.add("the logs do not end in the state");
            }
            AcknowledgedPositions floors = new AcknowledgedPositions(history, places, Version::dataset);
            acknowledged(history)
                    .forEach(write -> write.versions().stream()
                            // A retried request may have been stored by its first attempt, at an earlier position.
                            .filter(version -> places.has(version)
                                    && floors.firstSent(version) == write.began()
                                    && places.last(version) < floors.before(version, write.began()))
                            .forEach(version -> breaches.add("overtook an acknowledged write: " + write)));
            return breaches.stream();
        }
    },

    /** A lookup or a feed request sees every write that was acknowledged before it began. */
    READ_YOUR_WRITES {
        @Override
        Stream<String> violations(OperationHistory history, LogPositions places) {
            AcknowledgedPositions ofEntities =
                    new AcknowledgedPositions(history, places, version -> version.dataset() + " " + version.id());
            AcknowledgedPositions ofDatasets = new AcknowledgedPositions(history, places, Version::dataset);
            return Stream.concat(
                    history.reads.stream()
                            .filter(read -> places.last(read.seen()) < ofEntities.before(read.seen(), read.began())
                                    || (read.seen().value() != null && !places.has(read.seen())))
                            .map(read -> "stale or never stored: " + read),
                    history.pages.stream()
                            .filter(page -> page.total()
                                    <= ofDatasets.before(new Version(page.dataset(), "", null), page.began()))
                            .map(page -> "short: " + page));
        }
    },

    /**
     * A stored conditional write directly follows the version that it required. One is refused only if another write
     * won.
     */
    ONE_WINNER {
        @Override
        Stream<String> violations(OperationHistory history, LogPositions places) {
            Map<List<String>, List<Version>> versions = new HashMap<>();
            history.logs
                    .values()
                    .forEach(log -> log.forEach(version -> versions.computeIfAbsent(
                                    List.of(version.dataset(), version.id()), key -> new ArrayList<>())
                            .add(version)));
            return history.writes.stream()
                    .filter(write -> write.expected() > 0)
                    .filter(write -> {
                        Version own = write.versions().get(0);
                        List<Version> all = versions.getOrDefault(List.of(own.dataset(), own.id()), List.of());
                        boolean followed = all.size() > write.expected();
                        return places.has(own)
                                ? !followed || !all.get((int) write.expected()).equals(own)
                                : write.outcome() == Outcome.REFUSED && !followed;
                    })
                    .map(write -> "won second, or lost to nobody: " + write);
        }
    },

    /** No change repeats the version before it. */
    QUIET {
        @Override
        Stream<String> violations(OperationHistory history, LogPositions places) {
            Map<List<String>, Version> last = new HashMap<>();
            List<String> breaches = new ArrayList<>();
            history.logs
                    .values()
                    .forEach(log -> log.forEach(version -> {
                        if (version.equals(last.put(List.of(version.dataset(), version.id()), version))) {
                            breaches.add("written again: " + version);
                        }
                    }));
            return breaches.stream();
        }
    };

    abstract Stream<String> violations(OperationHistory history, LogPositions places);

    public List<String> violations(OperationHistory history) {
        return violations(history, new LogPositions(history)).limit(5).toList();
    }

    public static void assertAllKept(OperationHistory history, long seed) {
        Map<Promise, List<String>> broken = new TreeMap<>();
        Stream.of(values()).forEach(promise -> broken.put(promise, promise.violations(history)));
        broken.values().removeIf(List::isEmpty);
        assertThat(broken).as("broken promises with seed " + seed).isEmpty();
    }

    private static Stream<Write> acknowledged(OperationHistory history) {
        return history.writes.stream().filter(write -> write.outcome() == Outcome.ACKNOWLEDGED);
    }

    /** The position of each version in its log. A version that was retried after a later one may occur twice. */
    static final class LogPositions {
        private final Map<Version, Integer> first = new HashMap<>();
        private final Map<Version, Integer> last = new HashMap<>();

        LogPositions(OperationHistory history) {
            history.logs
                    .values()
                    .forEach(log -> IntStream.range(0, log.size()).forEach(place -> {
                        first.putIfAbsent(log.get(place), place);
                        last.put(log.get(place), place);
                    }));
        }

        boolean has(Version version) {
            return first.containsKey(version);
        }

        int last(Version version) {
            return last.getOrDefault(version, -1);
        }

        Stream<Version> all() {
            return first.keySet().stream();
        }
    }

    /** For each group of versions and each time, the highest log position of an acknowledged write. */
    private static final class AcknowledgedPositions {
        private final Function<Version, String> group;
        private final Map<String, NavigableMap<Long, Integer>> reached = new HashMap<>();
        private final Map<Version, Long> firstSent = new HashMap<>();

        AcknowledgedPositions(OperationHistory history, LogPositions places, Function<Version, String> group) {
            this.group = group;
            history.writes.forEach(
                    write -> write.versions().forEach(version -> firstSent.merge(version, write.began(), Math::min)));
            acknowledged(history)
                    .sorted(Comparator.comparingLong(Write::ended))
                    .forEach(write -> write.versions().forEach(version -> {
                        int place =
                                Math.max(before(version, write.ended() + 1), places.first.getOrDefault(version, -1));
                        reached.computeIfAbsent(group.apply(version), key -> new TreeMap<>())
                                .put(write.ended(), place);
                    }));
        }

        long firstSent(Version version) {
            return firstSent.get(version);
        }

        int before(Version version, long time) {
            Map.Entry<Long, Integer> floor =
                    reached.getOrDefault(group.apply(version), new TreeMap<>()).lowerEntry(time);
            return floor == null ? -1 : floor.getValue();
        }
    }
}
