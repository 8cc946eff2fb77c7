package dev.millrace.admin.verify;

import dev.millrace.ingest.core.Repair;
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
 *   <li>A version that compaction may have taken from the topic must be in the views as the journal has it.
 *   <li>A version that the topic never had must repeat the one before it, or be a deletion if there is none. It cannot be
 *       removed, because the views take a removal in the journal for the deletion of the dataset.
 * </ul>
 */
final class HistoryComparison {
    private final String id;
    private final @Nullable Fact viewCurrent;
    private final LongPredicate neverCompacted;
    private final Consumer<RepairStep> repairs;

    private long version;
    private @Nullable Fact journal;
    private @Nullable Fact view;
    private @Nullable Fact topic;
    /** The record with the right content of the last version that was compared. */
    private @Nullable Fact previous;

    /** {@code neverCompacted} tells whether the topic would still have a version that was recorded at some time. */
    HistoryComparison(
            String id, @Nullable Fact viewCurrent, LongPredicate neverCompacted, Consumer<RepairStep> repairs) {
        this.id = id;
        this.viewCurrent = viewCurrent;
        this.neverCompacted = neverCompacted;
        this.repairs = repairs;
    }

    /** Takes the next fact of a single version. A version is compared when a higher one shows that it is an earlier one. */
    void add(Fact fact) {
        if (fact.version() != version) {
            compareHeldVersion();
            version = fact.version();
            view = viewCurrent != null && viewCurrent.version() == version ? viewCurrent : null;
        }
        switch (fact.source()) {
            case JOURNAL_VERSION -> journal = fact;
            case VIEW_VERSION -> view = fact;
            default -> topic = topic == null ? fact : topic;
        }
    }

    /** Also for the highest version, when a repair is about to make it an earlier one. */
    void compareHeldVersion() {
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

    private boolean firstUseIsOnlyInJournal(Fact inJournal) {
        return (topic == null || inJournal.recorded() < topic.recorded()) && !neverCompacted.test(inJournal.recorded());
    }

    private static boolean has(@Nullable Fact fact, byte[] digest) {
        return fact != null && Arrays.equals(fact.digest(), digest);
    }

    private void repairUnless(boolean right, long recorded) {
        if (!right) {
            repairs.accept(new RepairStep(Repair.Kind.HISTORY, version, previous, recorded, Fact.NONE));
        }
    }
}
