package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.Transaction;
import java.util.Map;
import java.util.function.BiPredicate;

/** Removes the notes under a prefix that meet a condition. */
final class NoteSweep implements Chore {
    private final String prefix;
    private final BiPredicate<Commit, Map.Entry<String, String>> condition;
    private final Runnable afterwards;
    private String after = "";

    NoteSweep(String prefix, BiPredicate<Commit, Map.Entry<String, String>> condition, Runnable afterwards) {
        this.prefix = prefix;
        this.condition = condition;
        this.afterwards = afterwards;
    }

    @Override
    public boolean step(Commit commit) {
        var notes = commit.transaction().notes(prefix, after, Transaction.STEP / 4);
        for (var note : notes) {
            after = note.getKey();
            if (condition.test(commit, note)) {
                commit.transaction().putNote(after, "");
            }
        }
        return !notes.isEmpty();
    }

    @Override
    public void finish() {
        afterwards.run();
    }
}
