package dev.millrace.admin.verify;

import dev.millrace.admin.verify.Difference.Place;
import dev.millrace.admin.verify.Fact.Source;
import dev.millrace.ingest.core.Repair;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Compares what all sources hold of one entity with the last record in its dataset's topic, and chooses the smallest repair.
 * It does no I/O, and its memory does not grow with the number of versions.
 */
final class EntityComparison {
    private final String id;
    private final boolean keepsHistory;
    private final LongPredicate neverCompacted;
    private final Consumer<RepairStep> repairs;
    /** The last fact of each source. For the sources of single versions, that is the one of the highest version. */
    private final Map<Source, Fact> last = new EnumMap<>(Source.class);

    private final Set<Place> places = EnumSet.noneOf(Place.class);
    private @Nullable HistoryComparison history;
    /** Whether the latest version's number is not the highest, or also stands for other content. */
    private boolean numberTaken;

    /** {@code neverCompacted} tells whether the topic would still have a version that was recorded at some time. */
    EntityComparison(String id, boolean keepsHistory, LongPredicate neverCompacted, Consumer<RepairStep> repairs) {
        this.id = id;
        this.keepsHistory = keepsHistory;
        this.neverCompacted = neverCompacted;
        this.repairs = repairs;
    }

    /** Takes the next fact, in the order that {@link Source} describes. */
    void add(Fact fact) {
        if (writtenLater()) {
            return;
        }
        last.put(fact.source(), fact);
        switch (fact.source()) {
            case TOPIC_VERSION -> checkNumber(fact, Place.TOPIC);
            case JOURNAL_VERSION -> checkNumber(fact, Place.JOURNAL);
            case VIEW_VERSION, VIEW_CURRENT -> checkNumber(fact, Place.VIEWS);
            default -> {}
        }
        if (keepsHistory && fact.source().perVersion()) {
            history().add(fact);
        }
    }

    /** Such an entity is not compared, since the sources were read at different times. */
    boolean writtenLater() {
        return last.containsKey(Source.WRITTEN_LATER);
    }

    /** What the writer's index had when it was read. */
    @Nullable
    Fact indexEntry() {
        return last.get(Source.INDEX);
    }

    private void checkNumber(Fact fact, Place place) {
        Fact latest = last.get(Source.TOPIC_LATEST);
        if (latest == null
                || fact.version() > latest.version()
                || (fact.version() == latest.version() && !fact.sameContent(latest))) {
            numberTaken = true;
            places.add(place);
        }
    }

    private HistoryComparison history() {
        if (history == null) {
            // Compaction leaves the last record of each key, so a key that has none never had one.
            boolean neverInTopic = !last.containsKey(Source.TOPIC_LATEST) && !last.containsKey(Source.FOREIGN);
            history = new HistoryComparison(
                    id, last.get(Source.VIEW_CURRENT), neverInTopic ? recorded -> true : neverCompacted, step -> {
                        places.add(Place.HISTORY);
                        repairs.accept(step);
                    });
        }
        return history;
    }

    /** Gives the last repair steps, and the difference if there is one. */
    @Nullable
    Difference finish() {
        if (writtenLater()) {
            return null;
        }
        Fact latest = last.get(Source.TOPIC_LATEST);
        Fact foreign = last.get(Source.FOREIGN);
        Fact journal = last.get(keepsHistory ? Source.JOURNAL_VERSION : Source.JOURNAL_LATEST);
        Fact index = last.get(Source.INDEX);
        Fact view = last.get(Source.VIEW_CURRENT);
        // Compaction replaces the hub's record with a later foreign one. Then only the journal has the entity.
        Fact right = latest == null && foreign != null ? journal : latest;
        if (foreign != null && right != null && (latest == null || foreign.offset() > latest.offset())) {
            places.add(Place.TOPIC);
        }
        compare(journal, latest, Place.JOURNAL);
        compare(view, latest, Place.VIEWS);
        compare(index, latest, Place.INDEX);
        byte[] staleLinks = compareLinks(latest == null ? LinkDigests.NO_LINKS : latest.links());
        if (numberTaken || places.contains(Place.TOPIC)) {
            if (keepsHistory) {
                history().compareHeldVersion();
            }
            long highest = last.values().stream().mapToLong(Fact::version).max().orElse(0);
            repairs.accept(new RepairStep(Repair.Kind.NEW_VERSION, highest + 1, right, 0, staleLinks));
        } else {
            Repair.Kind kind = smallestRepair();
            if (kind != null) {
                repairs.accept(new RepairStep(kind, version(latest), latest, 0, staleLinks));
            }
        }
        return places.isEmpty()
                ? null
                : new Difference(places, version(latest), version(journal), version(index), version(view));
    }

    private void compare(@Nullable Fact found, @Nullable Fact latest, Place place) {
        if (version(found) != version(latest) || (found != null && latest != null && !found.sameContent(latest))) {
            places.add(place);
        }
    }

    /** Gives the links topic's value if it is wrong. */
    private byte[] compareLinks(byte[] expected) {
        Fact index = last.get(Source.INDEX);
        Fact view = last.get(Source.LINKS_VIEW);
        Fact topic = last.get(Source.LINKS);
        byte[] value = topic == null ? Fact.NONE : topic.links();
        boolean topicRight = Arrays.equals(LinkDigests.of(value), expected);
        if (index != null && !Arrays.equals(index.links(), expected)) {
            places.add(Place.INDEX);
        }
        if (!topicRight || !Arrays.equals(view == null ? LinkDigests.NO_LINKS : view.links(), expected)) {
            places.add(Place.LINKS);
        }
        return topicRight ? Fact.NONE : value;
    }

    private Repair.@Nullable Kind smallestRepair() {
        if (places.contains(Place.LINKS)) {
            return Repair.Kind.CURRENT;
        } else if (places.contains(Place.JOURNAL) || places.contains(Place.VIEWS)) {
            return Repair.Kind.JOURNAL;
        }
        return places.contains(Place.INDEX) ? Repair.Kind.INDEX : null;
    }

    private static long version(@Nullable Fact fact) {
        return fact == null ? 0 : fact.version();
    }
}
