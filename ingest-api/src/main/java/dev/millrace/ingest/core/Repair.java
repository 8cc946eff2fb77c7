package dev.millrace.ingest.core;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes an entity, as its dataset's topic has it, to the places that differ from that topic. */
public final class Repair {
    /** How much is written. */
    public enum Kind {
        /** A new version everywhere. Needed where the latest version's number also stands for other content. */
        @JsonProperty("new-version")
        NEW_VERSION,
        /** The latest version, to every place but the dataset's topic. Subscribers see no change. */
        @JsonProperty("current")
        CURRENT,
        /** An earlier version, to the journal. */
        @JsonProperty("history")
        HISTORY
    }

    private Repair() {}

    /**
     * Each change's {@code expected} is its version number. An entity that was written after {@code cut}, when the
     * comparison began, is left alone and counts as unchanged.
     */
    public static Tally apply(
            Transaction transaction, long store, Kind kind, long cut, List<Change> changes, long recorded) {
        List<@Nullable Entry> entries =
                transaction.entries(changes.stream().map(Change::key).toList());
        long repaired = 0;
        for (int i = 0; i < changes.size(); i++) {
            Change change = changes.get(i);
            Entry current = entries.get(i);
            if (kind == Kind.HISTORY) {
                transaction.rewriteHistory(change);
                repaired++;
            } else if (current == null || current.touched() <= cut) {
                if (kind == Kind.NEW_VERSION) {
                    transaction.rewriteAsNewVersion(store, change, current, recorded);
                } else {
                    transaction.rewriteCurrent(store, change, current);
                }
                repaired++;
            }
        }
        transaction.spillIfLarge();
        return new Tally(changes.size(), repaired, changes.size() - repaired, 0);
    }
}
