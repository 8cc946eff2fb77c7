package dev.millrace.admin.verify;

import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.wire.Encoded;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Compares the earlier versions of one entity, in ascending order, holding one at a time.
 *
 * <ul>
 *   <li>A version that the topic has must be in the journal and the views. If its number was used twice, the first use
 *       counts, which keeps the history in order of time.
 *   <li>A version that compaction may have removed from the topic must be in the views as the journal has it.
 *   <li>A version that the topic never had must repeat the one before it, or be a deletion if there is none. It cannot be
 *       removed, because the views treat a tombstone in the journal as the deletion of the dataset.
 * </ul>
 */
final class HistoryComparison {
    private final String id;
    private final @Nullable EntityFact viewCurrent;
    private final LongPredicate neverCompacted;
    private final Consumer<RepairStep> repairs;

    private long version;
    private @Nullable EntityFact journal;
    private @Nullable EntityFact view;
    private @Nullable EntityFact topic;
    /** The record with the correct content of the last version that was compared. */
    private @Nullable EntityFact previous;

    /** {@code neverCompacted} tells whether the topic would still have a version that was recorded at some time. */
    HistoryComparison(
            String id, @Nullable EntityFact viewCurrent, LongPredicate neverCompacted, Consumer<RepairStep> repairs) {
        this.id = id;
        this.viewCurrent = viewCurrent;
        this.neverCompacted = neverCompacted;
        this.repairs = repairs;
    }

    /** Adds the next per-version fact. A version is compared once a higher one shows that it is not the latest. */
    void add(EntityFact fact) {
        if (fact.version() != version) {
            comparePendingVersion();
            version = fact.version();
            view = viewCurrent != null && viewCurrent.version() == version ? viewCurrent : null;
        }
        switch (fact.source()) {
            case JOURNAL_VERSION -> journal = fact;
            case VIEW_VERSION -> view = fact;
            default -> topic = topic == null ? fact : topic;
        }
    }

    /** Also called for the highest version, when a repair is about to supersede it. */
    void comparePendingVersion() {
        if (journal != null && firstUseIsOnlyInJournal(journal)) {
            previous = journal;
            repairUnless(has(view, journal.digest()), 0);
        } else if (topic != null) {
            previous = topic;
            repairUnless(has(journal, topic.digest()) && has(view, topic.digest()), 0);
        } else if (version > 0) {
            byte[] expected = previous != null
                    ? previous.digest()
                    : Encoded.of(Entity.deletion(id)).digest();
            repairUnless(has(journal, expected) && has(view, expected), journal == null ? 0 : journal.recorded());
        }
        version = 0;
        journal = null;
        topic = null;
    }

    private boolean firstUseIsOnlyInJournal(EntityFact inJournal) {
        return (topic == null || inJournal.recorded() < topic.recorded()) && !neverCompacted.test(inJournal.recorded());
    }

    private static boolean has(@Nullable EntityFact fact, byte[] digest) {
        return fact != null && Arrays.equals(fact.digest(), digest);
    }

    private void repairUnless(boolean correct, long recorded) {
        if (!correct) {
            repairs.accept(
                    new RepairStep(EntityRepair.RepairKind.HISTORY, version, previous, recorded, EntityFact.NONE));
        }
    }
}
