package dev.millrace.ingest.core;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.stored.Part;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The state of a store as one open Kafka transaction sees it: the index, with what the transaction has written laid over
 * it. Several requests may share one, each seeing those before it.
 */
public final class Transaction {
    /** Entities are looked up and written in steps of this many. */
    public static final int STEP = 1_000;

    private static final int MAX_HELD_ENTRY_BYTES = 24 << 20;

    /** What an entry, or one of its links, takes of the heap beside its text. */
    private static final int ENTRY_OVERHEAD = 200;

    private static final int LINK_OVERHEAD = 50;

    private static final int MOST_NOTE_CHARS_HELD = 8 << 20;

    private final Index index;
    private final Output output;
    private final Map<Key, Entry> entries = new LinkedHashMap<>();
    private final Map<String, String> notes = new LinkedHashMap<>();
    private long entryBytes;
    private long noteChars;

    public Transaction(Index index, Output output) {
        this.index = index;
        this.output = output;
    }

    /** What the index must take in once the transaction is committed. */
    public Map<Key, Entry> heldEntries() {
        return entries;
    }

    public Map<String, String> heldNotes() {
        return notes;
    }

    public List<@Nullable Entry> entries(List<Key> keys) {
        List<@Nullable Entry> found = new ArrayList<>(index.entries(keys));
        for (int i = 0; i < keys.size() && !entries.isEmpty(); i++) {
            found.set(i, held(keys.get(i), found.get(i)));
        }
        return found;
    }

    private @Nullable Entry held(Key key, @Nullable Entry stored) {
        Entry entry = entries.getOrDefault(key, stored);
        return entry == null || entry.removed() ? null : entry;
    }

    public List<Map.Entry<String, Entry>> scan(long dataset, String prefix, String after) {
        if (entries.keySet().stream()
                .anyMatch(key -> key.dataset() == dataset && key.id().startsWith(prefix))) {
            spill();
        }
        return index.scan(dataset, prefix, after, STEP);
    }

    public String note(String key) {
        String held = notes.get(key);
        return held != null ? held : index.note(key);
    }

    public List<Map.Entry<String, String>> notes(String prefix, String after, int limit) {
        if (notes.keySet().stream().anyMatch(key -> key.startsWith(prefix))) {
            spillNotes();
        }
        return index.notes(prefix, after, limit);
    }

    public void putNote(String key, String value) {
        output.note(key, value);
        notes.put(key, value);
        noteChars += key.length() + value.length();
        if (noteChars > MOST_NOTE_CHARS_HELD) {
            spillNotes();
        }
    }

    /** Stores the changes in order, leaving out those that are there already. Conditions are the caller's to check. */
    public Tally store(long store, List<Change> changes, long recorded) {
        List<@Nullable Entry> stored =
                index.entries(changes.stream().map(Change::key).toList());
        List<Key> unchanged = new ArrayList<>();
        long changed = 0;
        long deleted = 0;
        for (int i = 0; i < changes.size(); i++) {
            Key key = changes.get(i).key();
            Change.Content content = changes.get(i).content();
            Entry current = held(key, stored.get(i));
            if (content == null) {
                continue;
            }
            if (current != null && Arrays.equals(current.digest(), content.digest())) {
                unchanged.add(key);
            } else if (write(store, key, current, content, recorded).deleted()) {
                deleted++;
            } else {
                changed++;
            }
        }
        FullSync.markSeen(this, store, unchanged);
        spillIfLarge();
        return new Tally(changed + deleted + unchanged.size(), changed, unchanged.size(), deleted);
    }

    /**
     * Stores versions as another hub had them: with their own times, and each change's {@code expected} as its number.
     * One that is not above the entity's present version counts as unchanged.
     */
    public Tally restore(long store, List<Change> changes) {
        List<@Nullable Entry> stored =
                index.entries(changes.stream().map(Change::key).toList());
        long written = 0;
        for (int i = 0; i < changes.size(); i++) {
            Change change = changes.get(i);
            Change.Content content = requireNonNull(change.content());
            Entry current = held(change.key(), stored.get(i));
            if (current == null || current.version() < change.expected()) {
                write(
                        store,
                        change.key(),
                        current,
                        content,
                        change.expected(),
                        content.encoded().recorded());
                written++;
            }
        }
        spillIfLarge();
        return new Tally(changes.size(), written, changes.size() - written, 0);
    }

    /** Deletes the live entities among these, and gives their number. */
    public long delete(long store, long dataset, List<Map.Entry<String, Entry>> found, long recorded) {
        List<Change> deletions = found.stream()
                .filter(entry -> !entry.getValue().deleted())
                .map(entry -> Change.deletion(new Key(dataset, entry.getKey())))
                .toList();
        return store(store, deletions, recorded).deleted();
    }

    /** Deletes every live entity under a prefix that meets the condition, and gives their number. */
    long deleteAll(long store, long dataset, String prefix, Predicate<Entry> condition, long recorded) {
        long deleted = 0;
        List<Map.Entry<String, Entry>> found = scan(dataset, prefix, "");
        while (!found.isEmpty()) {
            deleted += delete(
                    store,
                    dataset,
                    found.stream()
                            .filter(entry -> condition.test(entry.getValue()))
                            .toList(),
                    recorded);
            // What this has just written lies behind the scan, so the index need not take it in first.
            found = index.scan(dataset, prefix, found.get(found.size() - 1).getKey(), STEP);
        }
        return deleted;
    }

    /** Notes that these entities count as written at that time. Only the index changes. */
    void touch(List<Key> keys, long time) {
        List<@Nullable Entry> found = entries(keys);
        for (int i = 0; i < keys.size(); i++) {
            Entry entry = found.get(i);
            if (entry != null && entry.touched() < time) {
                hold(
                        keys.get(i),
                        entry.version(),
                        entry.deleted(),
                        entry.digest(),
                        time,
                        entry.links().get());
                spillIfLarge();
            }
        }
    }

    /** See {@link Repair#apply}. */
    void repair(long store, Repair.Kind kind, Change change, @Nullable Entry current, long recorded) {
        Key key = change.key();
        Change.Content content = requireNonNull(change.content());
        Part part = new Part(key.dataset(), change.expected(), content.encoded());
        if (kind == Repair.Kind.NEW_VERSION) {
            part.encoded().stamp(recorded);
            output.change(key.id(), part);
        } else if (kind != Repair.Kind.INDEX && part.version() != Change.NEW) {
            output.journal(key.id(), part);
        } else if (kind == Repair.Kind.CURRENT) {
            // With no version to journal, this is how the merged feed learns that the subject has left its cluster.
            unlink(store, key);
        }
        if (kind == Repair.Kind.NEW_VERSION || kind == Repair.Kind.CURRENT) {
            // Even if the index has the same links, since their topic may not.
            replaceLinks(
                    store, key, current == null ? List.of() : current.links().get(), content.links());
        }
        if (kind != Repair.Kind.HISTORY) {
            // An entity that a running full sync has counted as seen stays so.
            long touched = Math.max(part.encoded().recorded(), current == null ? 0 : current.touched());
            hold(key, part.version(), part.encoded().deleted(), content.digest(), touched, content.links());
        }
    }

    void unlink(long store, Key target) {
        output.unlinked(target);
        // The note lets the deletion of the dataset find that journal record.
        putNote(Notes.key(store, target.dataset(), Notes.UNLINKED + target.id()), "{}");
    }

    private Entry write(long store, Key key, @Nullable Entry current, Change.Content content, long recorded) {
        return write(store, key, current, content, current == null ? 1 : current.version() + 1, recorded);
    }

    private Entry write(
            long store, Key key, @Nullable Entry current, Change.Content content, long version, long recorded) {
        output.change(
                key.id(), new Part(key.dataset(), version, content.encoded().stamp(recorded)));
        List<String> before = current == null ? List.of() : current.links().get();
        if (!before.equals(content.links())) {
            replaceLinks(store, key, before, content.links());
        }
        return hold(key, version, content.encoded().deleted(), content.digest(), recorded, content.links());
    }

    private void replaceLinks(long store, Key key, List<String> before, List<String> after) {
        output.links(key, after);
        Set<String> kept = new HashSet<>(after);
        for (String target : before) {
            if (!kept.contains(target)) {
                unlink(store, new Key(key.dataset(), target));
            }
        }
    }

    private Entry hold(Key key, long version, boolean deleted, byte[] digest, long touched, List<String> links) {
        Entry entry = new Entry(version, deleted, digest, touched, links);
        entries.put(key, entry);
        entryBytes += ENTRY_OVERHEAD + key.id().length();
        for (String link : links) {
            entryBytes += LINK_OVERHEAD + link.length();
        }
        return entry;
    }

    private void spillNotes() {
        index.stage(Map.of(), notes);
        notes.clear();
        noteChars = 0;
    }

    /** Only between steps: within one, the entries held are what makes its look-ups current. */
    void spillIfLarge() {
        if (entryBytes > MAX_HELD_ENTRY_BYTES) {
            spill();
        }
    }

    private void spill() {
        index.stage(entries, Map.of());
        entries.clear();
        entryBytes = 0;
    }
}
