package dev.millrace.ingest.core;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** One hub's dataset in a simulation of replication: the writer's real core, with a clock that may be wrong. */
final class SimulatedDataset {
    final String name;
    final InMemoryStore store = new InMemoryStore();
    final Map<String, Part> current = new TreeMap<>();
    long conflicts;
    private final long skew;
    private int applied;

    SimulatedDataset(String name, long skew) {
        this.name = name;
        this.skew = skew;
    }

    static EntityChange version(String id, String value) {
        return value == null ? EntityChange.deletion(InMemoryStore.key(id)) : InMemoryStore.put(id, value);
    }

    void setTime(long time) {
        store.now = Math.max(store.now, Encoded.NEVER + 1_000_000 + time + skew);
    }

    WriteResult write(WriteRequest.JobWrite job, WriteRequest.FullSyncStep sync, List<EntityChange> changes) {
        WriteResult result = store.write(
                new WriteRequest(
                        InMemoryStore.STORE,
                        List.of(InMemoryStore.DATASET),
                        false,
                        List.of(),
                        sync,
                        null,
                        Map.of(),
                        Map.of(),
                        job,
                        null),
                changes.toArray(EntityChange[]::new));
        conflicts += result.conflicts();
        catchUp();
        return result;
    }

    /** A client's write. A null value deletes. */
    void put(String id, String value) {
        write(null, null, List.of(version(id, value)));
    }

    /** The records from an offset, as a job gives them to that dataset. */
    List<EntityChange> changes(int from, int to, boolean latestOnly, SimulatedDataset receiver) {
        return store.feed.subList(from, to).stream()
                .filter(stored -> !latestOnly
                        || stored.part()
                                .equals(current.get(stored.part().encoded().id())))
                .map(stored -> {
                    Encoded entity = stored.part().encoded();
                    Origin origin = Origin.read(originOf(stored).json()).renaming(receiver.name, Origin.HERE);
                    return new EntityChange(
                            InMemoryStore.key(entity.id()),
                            EntityChange.ANY,
                            EntityChange.EncodedContent.of(entity.entity()),
                            new Provenance(origin, null, null).bytes());
                })
                .toList();
    }

    Origin originOf(InMemoryStore.StoredVersion stored) {
        return Provenance.read(stored.provenance())
                .originOf(stored.part().encoded().recorded(), stored.part().version())
                .renaming(Origin.HERE, name);
    }

    /** Does what the writer's maintenance does. */
    void restate() {
        TransactionState transaction = new TransactionState(store, store);
        OriginNotes origins = new OriginNotes(transaction, InMemoryStore.STORE);
        for (var note : store.notes(
                WriterNotes.key(InMemoryStore.STORE, WriterNotes.STORE, OriginNotes.RESTATE), "", Integer.MAX_VALUE)) {
            EntityKey key = OriginNotes.entityOf(note.getKey());
            assertThat(origins.restate(
                            key,
                            EntityChange.EncodedContent.of(
                                    current.get(key.id()).encoded().entity()),
                            ++store.now))
                    .isTrue();
        }
        store.commit(transaction);
        catchUp();
    }

    private void catchUp() {
        for (; applied < store.feed.size(); applied++) {
            Part part = store.feed.get(applied).part();
            current.put(part.encoded().id(), part);
        }
    }

    /** The value of each live entity. */
    Map<String, String> content() {
        Map<String, String> values = new TreeMap<>();
        current.forEach((id, part) -> {
            if (!part.encoded().deleted()) {
                values.put(id, valueOf(part));
            }
        });
        return values;
    }

    static String valueOf(Part part) {
        return part.encoded().deleted()
                ? null
                : ((Value.Ref) part.encoded().entity().get("urn:name")).uri().substring("urn:".length());
    }

    List<String> history() {
        return store.feed.stream().map(stored -> valueOf(stored.part())).toList();
    }
}
