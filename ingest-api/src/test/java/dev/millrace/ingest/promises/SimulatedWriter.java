package dev.millrace.ingest.promises;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.EntityState;
import dev.millrace.ingest.core.RecordOutput;
import dev.millrace.ingest.core.TransactionState;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.schemas.stored.Part;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;

/** The writer's core on an in-memory log and index. A crash loses the index and all uncommitted records. */
final class SimulatedWriter implements WriterIndex, RecordOutput {
    final List<Part> log = new ArrayList<>();

    private final Map<String, String> noteLog = new HashMap<>();
    private final NavigableMap<EntityKey, EntityState> entries =
            new TreeMap<>(Comparator.comparingLong(EntityKey::dataset).thenComparing(EntityKey::id));
    private final NavigableMap<String, String> notes = new TreeMap<>();
    private final List<Runnable> uncommitted = new ArrayList<>();

    TransactionState begin() {
        return new TransactionState(this, this);
    }

    void commit(TransactionState transaction) {
        uncommitted.forEach(Runnable::run);
        uncommitted.clear();
        stage(transaction.pendingEntries(), transaction.pendingNotes());
    }

    void crash() {
        uncommitted.clear();
        entries.clear();
        notes.clear();
        stage(Map.of(), noteLog);
        for (Part part : log) {
            EntityChange.EncodedContent content = EntityChange.EncodedContent.of(part.encoded());
            entries.put(
                    new EntityKey(part.dataset(), part.encoded().id()), EntityState.of(part.version(), content, null));
        }
    }

    @Override
    public List<EntityState> entries(List<EntityKey> keys) {
        return keys.stream().map(entries::get).toList();
    }

    @Override
    public List<Map.Entry<String, EntityState>> scan(long dataset, String prefix, String after, int limit) {
        return entries.tailMap(new EntityKey(dataset, after), false).entrySet().stream()
                .filter(entry -> entry.getKey().dataset() == dataset
                        && entry.getKey().id().startsWith(prefix))
                .limit(limit)
                .map(entry -> Map.entry(entry.getKey().id(), entry.getValue()))
                .toList();
    }

    @Override
    public String note(String key) {
        return notes.get(key);
    }

    @Override
    public List<Map.Entry<String, String>> notes(String prefix, String after, int limit) {
        return notes.tailMap(after, false).entrySet().stream()
                .filter(note -> note.getKey().startsWith(prefix))
                .limit(limit)
                .toList();
    }

    @Override
    public void stage(Map<EntityKey, EntityState> staged, Map<String, String> stagedNotes) {
        entries.putAll(staged);
        notes.putAll(stagedNotes);
        notes.values().removeIf(Objects::isNull);
    }

    @Override
    public void change(String id, Part part, byte[] provenance) {
        uncommitted.add(() -> log.add(part));
    }

    @Override
    public void note(String key, String value) {
        uncommitted.add(() -> noteLog.put(key, value));
    }

    @Override
    public void journal(String id, Part part, byte[] provenance) {}

    @Override
    public void links(EntityKey key, List<String> targets) {
        throw new AssertionError("no simulated entity has links");
    }

    @Override
    public void unlinked(EntityKey target) {
        throw new AssertionError("no simulated entity has links");
    }
}
