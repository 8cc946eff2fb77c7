package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.TransactionState;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.ingest.core.WriterNotes;
import java.util.Map;
import java.util.function.BiPredicate;

/** Removes the notes under a prefix that meet a condition. */
final class NoteCleanupTask implements MaintenanceTask {
    private final String prefix;
    private final BiPredicate<WriterCommit, Map.Entry<String, String>> condition;
    private final Runnable onFinish;
    private String after = WriterIndex.SCAN_START;

    NoteCleanupTask(String prefix, BiPredicate<WriterCommit, Map.Entry<String, String>> condition, Runnable onFinish) {
        this.prefix = prefix;
        this.condition = condition;
        this.onFinish = onFinish;
    }

    @Override
    public long store() {
        return WriterNotes.store(prefix);
    }

    @Override
    public boolean step(WriterCommit commit) {
        var notes = commit.transaction().notes(prefix, after, TransactionState.STEP_SIZE / 4);
        for (var note : notes) {
            after = note.getKey();
            if (condition.test(commit, note)) {
                commit.transaction().removeNote(after);
            }
        }
        return !notes.isEmpty();
    }

    @Override
    public void finish() {
        onFinish.run();
    }
}
