package dev.millrace.ingest.core;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Rewrites an entity from its dataset's topic to the derived copies that differ from it. */
public final class EntityRepair {
    /** Which copies are rewritten. Only a new version appears in the dataset's feed. */
    public enum RepairKind {
        /** A new version everywhere. Needed if the latest version number was also used for other content. */
        @JsonProperty("new-version")
        NEW_VERSION,
        /** The latest version, to the journal, the links and the index. */
        @JsonProperty("current")
        CURRENT,
        /** An earlier version, to the journal. */
        @JsonProperty("history")
        HISTORY,
        /** The latest version, to the journal and the index. */
        @JsonProperty("journal")
        JOURNAL,
        /** The latest version, to the index. */
        @JsonProperty("index")
        INDEX
    }

    private EntityRepair() {}

    /**
     * Each change's {@code expected} is its version number. For an entity that exists only in the links or the index,
     * it is {@link EntityChange#NEW} with a deletion. A change without content names the target of a link that the repair
     * removes.
     *
     * @param cut when the comparison began. An entity written after it is skipped, and counts as unchanged.
     */
    public static WriteResult apply(
            TransactionState transaction,
            long store,
            RepairKind kind,
            long cut,
            List<EntityChange> changes,
            long recorded) {
        List<@Nullable EntityState> entries =
                transaction.entries(changes.stream().map(EntityChange::key).toList());
        long repaired = 0;
        long newer = 0;
        for (int i = 0; i < changes.size(); i++) {
            EntityChange change = changes.get(i);
            EntityState current = entries.get(i);
            if (change.content() == null) {
                transaction.unlink(store, change.key());
            } else if (current != null && current.touched() > cut) {
                newer++;
            } else {
                transaction.repair(store, kind, change, current, recorded);
                repaired++;
            }
        }
        transaction.spillIfLarge();
        return new WriteResult(repaired + newer, repaired, newer, 0);
    }
}
