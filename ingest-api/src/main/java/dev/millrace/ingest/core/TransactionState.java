package dev.millrace.ingest.core;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.LossyMembers;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The state of a store as one open Kafka transaction sees it: the index, overlaid with the transaction's own writes.
 * Several requests may share a transaction, and each sees the writes of those before it.
 */
public final class TransactionState {
    /** Entities are looked up and written in steps of this many. */
    public static final int STEP_SIZE = 1_000;

    private static final int MAX_PENDING_ENTRY_BYTES = 8 << 20;

    /** Estimated heap bytes of an entry and of a link, not counting their text. */
    private static final int ENTRY_OVERHEAD = 240;

    private static final int LINK_OVERHEAD = 50;

    private static final int MAX_PENDING_NOTE_CHARS = 2 << 20;

    private final WriterIndex index;
    private final RecordOutput output;
    private final Map<EntityKey, EntityState> entries = new LinkedHashMap<>();
    private final Map<String, @Nullable String> notes = new LinkedHashMap<>();
    private long entryBytes;
    private long noteChars;

    public TransactionState(WriterIndex index, RecordOutput output) {
        this.index = index;
        this.output = output;
    }

    /** What must be written to the index once the transaction is committed. */
    public Map<EntityKey, EntityState> pendingEntries() {
        return entries;
    }

    /** A null value stands for a removed note. */
    public Map<String, @Nullable String> pendingNotes() {
        return notes;
    }

    public List<@Nullable EntityState> entries(List<EntityKey> keys) {
        List<@Nullable EntityState> found = new ArrayList<>(index.entries(keys));
        for (int i = 0; i < keys.size() && !entries.isEmpty(); i++) {
            found.set(i, pendingOrStored(keys.get(i), found.get(i)));
        }
        return found;
    }

    private @Nullable EntityState pendingOrStored(EntityKey key, @Nullable EntityState stored) {
        EntityState entry = entries.getOrDefault(key, stored);
        return entry == null || entry.removed() ? null : entry;
    }

    public List<Map.Entry<String, EntityState>> scan(long dataset, String prefix, String after) {
        if (entries.keySet().stream()
                .anyMatch(key -> key.dataset() == dataset && key.id().startsWith(prefix))) {
            spillEntries();
        }
        return index.scan(dataset, prefix, after, STEP_SIZE);
    }

    public @Nullable String note(String key) {
        return notes.containsKey(key) ? notes.get(key) : index.note(key);
    }

    public List<Map.Entry<String, String>> notes(String prefix, String after, int limit) {
        if (notes.keySet().stream().anyMatch(key -> key.startsWith(prefix))) {
            spillNotes();
        }
        return index.notes(prefix, after, limit);
    }

    public void removeNote(String key) {
        putNote(key, null);
    }

    /** A null value removes the note. */
    public void putNote(String key, @Nullable String value) {
        output.note(key, value);
        notes.put(key, value);
        noteChars += key.length() + (value == null ? 0 : value.length());
    }

    /** Not after each note: callers may read the index during a large request, and must not see its outcome uncommitted. */
    private void spillNotesIfLarge() {
        if (noteChars > MAX_PENDING_NOTE_CHARS) {
            spillNotes();
        }
    }

    /** Stores the changes in order, skipping those whose content is already current. The caller checks conditions. */
    public WriteResult store(long store, List<EntityChange> changes, long recorded) {
        return new ChangeApplier(this, store, recorded, null, null).apply(changes);
    }

    /** Gives each change with the state that its entity has after the earlier ones. The action must not spill. */
    void forEachWithState(List<EntityChange> changes, BiConsumer<EntityChange, @Nullable EntityState> action) {
        List<@Nullable EntityState> stored =
                index.entries(changes.stream().map(EntityChange::key).toList());
        for (int i = 0; i < changes.size(); i++) {
            action.accept(changes.get(i), pendingOrStored(changes.get(i).key(), stored.get(i)));
        }
    }

    Entity decode(Encoded entity) {
        return index.decode(entity);
    }

    /**
     * Stores versions from a backup with their own timestamps, and each change's {@code expected} as the version
     * number. A version that is not above the entity's current one counts as unchanged.
     */
    public WriteResult restore(long store, List<EntityChange> changes) {
        List<@Nullable EntityState> stored =
                index.entries(changes.stream().map(EntityChange::key).toList());
        long written = 0;
        for (int i = 0; i < changes.size(); i++) {
            EntityChange change = changes.get(i);
            EntityState current = pendingOrStored(change.key(), stored.get(i));
            EntityChange.EncodedContent given = requireNonNull(change.content());
            byte[] lossy = LossyMembers.mayOccurIn(given.encoded()) ? LossyMembers.of(decode(given.encoded())) : null;
            EntityChange.EncodedContent content =
                    new EntityChange.EncodedContent(given.encoded(), given.digest(), given.links(), lossy);
            if (current == null || current.version() < change.expected()) {
                write(
                        store,
                        change.key(),
                        current,
                        content,
                        change.provenance(),
                        change.expected(),
                        content.encoded().recorded());
                written++;
            }
        }
        spillIfLarge();
        return new WriteResult(changes.size(), written, changes.size() - written, 0);
    }

    /** Deletes the live entities among these, and returns their number. */
    public long delete(long store, long dataset, List<Map.Entry<String, EntityState>> found, long recorded) {
        return new ChangeApplier(this, store, recorded, null, null).delete(dataset, found);
    }

    /** The sum of a function over the pages of a dataset's entries under a prefix. It may write to the entities that it gets. */
    long sumOverPages(long dataset, String prefix, ToLongFunction<List<Map.Entry<String, EntityState>>> action) {
        long sum = 0;
        List<Map.Entry<String, EntityState>> found = scan(dataset, prefix, WriterIndex.SCAN_START);
        while (!found.isEmpty()) {
            sum += action.applyAsLong(found);
            // What was just written sorts before the scan position, so it need not be spilled first.
            found = index.scan(dataset, prefix, found.get(found.size() - 1).getKey(), STEP_SIZE);
        }
        return sum;
    }

    /** Marks these entities as seen at that time. Only the index changes. */
    void touch(List<EntityKey> keys, long time) {
        List<@Nullable EntityState> found = entries(keys);
        for (int i = 0; i < keys.size(); i++) {
            EntityState entry = found.get(i);
            if (entry != null && entry.touched() < time) {
                putPending(keys.get(i), entry.touchedAt(time));
                spillIfLarge();
            }
        }
    }

    /** See {@link EntityRepair#apply}. */
    void repair(
            long store,
            EntityRepair.RepairKind kind,
            EntityChange change,
            @Nullable EntityState current,
            long recorded) {
        EntityKey key = change.key();
        EntityChange.EncodedContent content = requireNonNull(change.content());
        Part part = new Part(key.dataset(), change.expected(), content.encoded());
        if (kind == EntityRepair.RepairKind.NEW_VERSION) {
            part.encoded().stamp(recorded);
            output.change(key.id(), part, change.provenance());
        } else if (kind != EntityRepair.RepairKind.INDEX && part.version() != EntityChange.NEW) {
            output.journal(key.id(), part, change.provenance());
            if (kind == EntityRepair.RepairKind.CURRENT && !content.links().isEmpty()) {
                // The merged feed sends a large cluster at its newest version, which this may not be.
                unlink(store, key);
            }
        } else if (kind == EntityRepair.RepairKind.CURRENT) {
            // There is no version to journal, so this tells the merged feed that the subject has left its cluster.
            unlink(store, key);
        }
        if (kind == EntityRepair.RepairKind.NEW_VERSION || kind == EntityRepair.RepairKind.CURRENT) {
            // Written even if the index has the same links, since the links topic may not.
            replaceLinks(
                    store, key, current == null ? List.of() : current.links().get(), content.links());
        }
        if (kind != EntityRepair.RepairKind.HISTORY) {
            // An entity that a running full sync has seen must still count as seen.
            long touched = Math.max(part.encoded().recorded(), current == null ? 0 : current.touched());
            putPending(
                    key,
                    EntityState.of(part.version(), content, change.provenance()).touchedAt(touched));
        }
    }

    void unlink(long store, EntityKey target) {
        output.unlinked(target);
        // The note lets the dataset's cleanup find that journal record.
        putNote(WriterNotes.key(store, target.dataset(), WriterNotes.UNLINKED + target.id()), "{}");
        spillNotesIfLarge();
    }

    void write(
            long store,
            EntityKey key,
            @Nullable EntityState current,
            EntityChange.EncodedContent content,
            byte @Nullable [] provenance,
            long version,
            long recorded) {
        output.change(
                key.id(), new Part(key.dataset(), version, content.encoded().stamp(recorded)), provenance);
        List<String> before = current == null ? List.of() : current.links().get();
        if (!before.equals(content.links())) {
            replaceLinks(store, key, before, content.links());
        }
        putPending(key, EntityState.of(version, content, provenance));
    }

    private void replaceLinks(long store, EntityKey key, List<String> before, List<String> after) {
        output.links(key, after);
        Set<String> kept = new HashSet<>(after);
        for (String target : before) {
            if (!kept.contains(target)) {
                unlink(store, new EntityKey(key.dataset(), target));
            }
        }
    }

    private void putPending(EntityKey key, EntityState entry) {
        entries.put(key, entry);
        entryBytes += ENTRY_OVERHEAD
                + key.id().length()
                + length(entry.provenance())
                + length(entry.lossy().get());
        for (String link : entry.links().get()) {
            entryBytes += LINK_OVERHEAD + link.length();
        }
    }

    private static long length(byte @Nullable [] bytes) {
        return bytes == null ? 0 : bytes.length;
    }

    private void spillNotes() {
        index.stage(Map.of(), notes);
        notes.clear();
        noteChars = 0;
    }

    /** Call only between steps: within a step, the pending entries keep its earlier index lookups current. */
    void spillIfLarge() {
        spillNotesIfLarge();
        if (entryBytes > MAX_PENDING_ENTRY_BYTES) {
            spillEntries();
        }
    }

    private void spillEntries() {
        index.stage(entries, Map.of());
        entries.clear();
        entryBytes = 0;
    }
}
