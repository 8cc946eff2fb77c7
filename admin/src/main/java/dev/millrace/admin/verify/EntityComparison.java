package dev.millrace.admin.verify;

import dev.millrace.admin.verify.EntityDifference.DifferenceLocation;
import dev.millrace.admin.verify.EntityFact.FactSource;
import dev.millrace.ingest.core.EntityRepair;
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
    /** The last fact of each source. For a per-version source, that is the fact of the highest version. */
    private final Map<FactSource, EntityFact> last = new EnumMap<>(FactSource.class);

    private final Set<DifferenceLocation> places = EnumSet.noneOf(DifferenceLocation.class);
    private @Nullable HistoryComparison history;
    /** Whether the latest version's number is not the highest, or also stands for other content. */
    private boolean versionConflict;

    /** {@code neverCompacted} tells whether the topic would still have a version that was recorded at some time. */
    EntityComparison(String id, boolean keepsHistory, LongPredicate neverCompacted, Consumer<RepairStep> repairs) {
        this.id = id;
        this.keepsHistory = keepsHistory;
        this.neverCompacted = neverCompacted;
        this.repairs = repairs;
    }

    /** Adds the next fact, in the order that {@link FactSource} describes. */
    void add(EntityFact fact) {
        if (writtenAfterCut()) {
            return;
        }
        last.put(fact.source(), fact);
        switch (fact.source()) {
            case TOPIC_VERSION -> checkVersionNumber(fact, DifferenceLocation.TOPIC);
            case JOURNAL_VERSION -> checkVersionNumber(fact, DifferenceLocation.JOURNAL);
            case VIEW_VERSION, VIEW_CURRENT -> checkVersionNumber(fact, DifferenceLocation.VIEWS);
            default -> {}
        }
        if (keepsHistory && fact.source().perVersion()) {
            history().add(fact);
        }
    }

    /** Such an entity is not compared, since the sources were read at different times. */
    boolean writtenAfterCut() {
        return last.containsKey(FactSource.WRITTEN_AFTER_CUT);
    }

    /** What the writer's index had when it was read. */
    @Nullable
    EntityFact indexEntry() {
        return last.get(FactSource.INDEX);
    }

    private void checkVersionNumber(EntityFact fact, DifferenceLocation place) {
        EntityFact latest = last.get(FactSource.TOPIC_LATEST);
        if (latest == null
                || fact.version() > latest.version()
                || (fact.version() == latest.version() && !fact.sameContent(latest))) {
            versionConflict = true;
            places.add(place);
        }
    }

    private HistoryComparison history() {
        if (history == null) {
            // Compaction leaves the last record of each key, so a key that has none never had one.
            boolean neverInTopic = !last.containsKey(FactSource.TOPIC_LATEST) && !last.containsKey(FactSource.FOREIGN);
            history = new HistoryComparison(
                    id, last.get(FactSource.VIEW_CURRENT), neverInTopic ? recorded -> true : neverCompacted, step -> {
                        places.add(DifferenceLocation.HISTORY);
                        repairs.accept(step);
                    });
        }
        return history;
    }

    /** Emits the remaining repair steps, and returns the difference if there is one. */
    @Nullable
    EntityDifference finish() {
        if (writtenAfterCut()) {
            return null;
        }
        EntityFact latest = last.get(FactSource.TOPIC_LATEST);
        EntityFact foreign = last.get(FactSource.FOREIGN);
        EntityFact journal = last.get(keepsHistory ? FactSource.JOURNAL_VERSION : FactSource.JOURNAL_LATEST);
        EntityFact index = last.get(FactSource.INDEX);
        EntityFact view = last.get(FactSource.VIEW_CURRENT);
        // Compaction replaces the hub's record with a later foreign one. Then only the journal has the entity.
        EntityFact correct = latest == null && foreign != null ? journal : latest;
        if (foreign != null && correct != null && (latest == null || foreign.offset() > latest.offset())) {
            places.add(DifferenceLocation.TOPIC);
        }
        compare(journal, latest, DifferenceLocation.JOURNAL);
        compare(view, latest, DifferenceLocation.VIEWS);
        compare(index, latest, DifferenceLocation.INDEX);
        byte[] staleLinks = compareLinks(latest == null ? LinkDigests.NO_LINKS : latest.links());
        if (versionConflict || places.contains(DifferenceLocation.TOPIC)) {
            if (keepsHistory) {
                history().comparePendingVersion();
            }
            long highest =
                    last.values().stream().mapToLong(EntityFact::version).max().orElse(0);
            repairs.accept(new RepairStep(EntityRepair.RepairKind.NEW_VERSION, highest + 1, correct, 0, staleLinks));
        } else {
            EntityRepair.RepairKind kind = smallestRepair();
            if (kind != null) {
                repairs.accept(new RepairStep(kind, version(latest), latest, 0, staleLinks));
            }
        }
        return places.isEmpty()
                ? null
                : new EntityDifference(places, version(latest), version(journal), version(index), version(view));
    }

    private void compare(@Nullable EntityFact found, @Nullable EntityFact latest, DifferenceLocation place) {
        if (version(found) != version(latest) || (found != null && latest != null && !found.sameContent(latest))) {
            places.add(place);
        }
    }

    /** Returns the links topic's value if it is wrong. */
    private byte[] compareLinks(byte[] expected) {
        EntityFact index = last.get(FactSource.INDEX);
        EntityFact view = last.get(FactSource.LINKS_VIEW);
        EntityFact topic = last.get(FactSource.LINKS);
        byte[] value = topic == null ? EntityFact.NONE : topic.links();
        boolean topicCorrect = Arrays.equals(LinkDigests.of(value), expected);
        if (index != null && !Arrays.equals(index.links(), expected)) {
            places.add(DifferenceLocation.INDEX);
        }
        if (!topicCorrect || !Arrays.equals(view == null ? LinkDigests.NO_LINKS : view.links(), expected)) {
            places.add(DifferenceLocation.LINKS);
        }
        return topicCorrect ? EntityFact.NONE : value;
    }

    private EntityRepair.@Nullable RepairKind smallestRepair() {
        if (places.contains(DifferenceLocation.LINKS)) {
            return EntityRepair.RepairKind.CURRENT;
        } else if (places.contains(DifferenceLocation.JOURNAL) || places.contains(DifferenceLocation.VIEWS)) {
            return EntityRepair.RepairKind.JOURNAL;
        }
        return places.contains(DifferenceLocation.INDEX) ? EntityRepair.RepairKind.INDEX : null;
    }

    private static long version(@Nullable EntityFact fact) {
        return fact == null ? 0 : fact.version();
    }
}
