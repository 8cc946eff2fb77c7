package dev.millrace.ingest.core;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The core on an index in memory, with a clock that advances by one for each request. */
final class InMemoryStore implements WriterIndex, RecordOutput {

    static final long STORE = 1;
    static final long DATASET = 2;

    /** Each record sent, except for notes, as a line of text. */
    final List<String> records = new ArrayList<>();

    /** A record of the dataset's topic. */
    record StoredVersion(Part part, byte[] provenance) {}

    final List<StoredVersion> feed = new ArrayList<>();
    final NavigableMap<String, String> notes = new TreeMap<>();
    private final NavigableMap<EntityKey, EntityState> entries =
            new TreeMap<>(Comparator.comparingLong(EntityKey::dataset).thenComparing(EntityKey::id));
    long now = Encoded.NEVER + 1;
    int spills;

    static EntityChange put(String id, String name) {
        return put(id, name, EntityChange.ANY);
    }

    static EntityChange put(String id, String name, long expected) {
        return new EntityChange(
                key(id),
                expected,
                EntityChange.EncodedContent.of(
                        Entity.builder(id).ref("urn:name", "urn:" + name).build()));
    }

    static EntityKey key(String id) {
        return new EntityKey(DATASET, id);
    }

    static WriteRequest request(WriteRequest.FullSyncStep sync, String transactionId) {
        return new WriteRequest(
                STORE, List.of(DATASET), true, List.of(), sync, transactionId, Map.of(), Map.of(), null, null);
    }

    WriteResult write(EntityChange... changes) {
        return write(request(null, null), changes);
    }

    /** Decides one request in its own transaction. Like the writer, it commits after a rejection too. */
    WriteResult write(WriteRequest request, EntityChange... changes) {
        TransactionState transaction = new TransactionState(this, this);
        try {
            return decide(transaction, request, changes);
        } finally {
            commit(transaction);
        }
    }

    WriteResult decide(TransactionState transaction, WriteRequest request, EntityChange... changes) {
        return WriteDecider.decide(transaction, request, step -> step.accept(List.of(changes)), ++now);
    }

    void commit(TransactionState transaction) {
        apply(transaction.pendingEntries(), transaction.pendingNotes());
    }

    /** Builds the index again from the feed, as a new writer does. */
    void restart() {
        entries.clear();
        feed.forEach(stored -> entries.put(
                key(stored.part.encoded().id()),
                EntityState.of(
                        stored.part.version(),
                        EntityChange.EncodedContent.of(stored.part.encoded()),
                        stored.provenance)));
    }

    List<String> liveIds() {
        return entries.entrySet().stream()
                .filter(entry -> !entry.getValue().deleted())
                .map(entry -> entry.getKey().id())
                .toList();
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
        spills++;
        apply(staged, stagedNotes);
    }

    private void apply(Map<EntityKey, EntityState> changed, Map<String, String> changedNotes) {
        entries.putAll(changed);
        changedNotes.forEach((key, value) -> notes.compute(key, (unused, old) -> value));
    }

    @Override
    public void change(String id, Part part, byte[] provenance) {
        feed.add(new StoredVersion(part, provenance));
        records.add((part.encoded().deleted() ? "delete " : "put ") + id + " v" + part.version());
    }

    @Override
    public void journal(String id, Part part, byte[] provenance) {
        records.add("journal " + id + " v" + part.version());
    }

    @Override
    public void links(EntityKey key, List<String> targets) {
        records.add("links " + key.id() + " " + targets);
    }

    @Override
    public void unlinked(EntityKey target) {
        records.add("unlinked " + target.id());
    }

    @Override
    public void note(String key, String value) {}
}
