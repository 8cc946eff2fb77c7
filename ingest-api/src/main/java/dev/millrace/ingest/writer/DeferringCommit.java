package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.schemas.stored.Part;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The transaction of a large request. It leaves the journal and the links alone, since all stores share those and an open
 * transaction would hold back their readers. {@link LargeWriteIndexTask} writes them afterwards, from the datasets' topics
 * and from the notes in which this records what the topics do not show.
 */
final class DeferringCommit extends WriterCommit {
    static final String DEFERRED = "deferred/";

    /** Begins the name of a note for an entity that has lost all its links. */
    static final String LINKS_REMOVED = DEFERRED + "links/";

    /** Begins the name of a note for a subject to which a link was removed. */
    static final String UNLINKED = DEFERRED + "unlinked/";

    DeferringCommit(
            FencedProducer producer,
            RecordSender sender,
            IndexLoader loader,
            Watermarks watermarks,
            ViewBacklog backlog) {
        super(producer, sender, loader, loader.index().forConcurrentTransaction(), watermarks, backlog);
    }

    @Override
    public void journal(String id, Part part, byte @Nullable [] provenance) {}

    @Override
    public void links(EntityKey key, List<String> targets) {
        if (targets.isEmpty()) {
            defer(LINKS_REMOVED, key);
        }
    }

    @Override
    public void unlinked(EntityKey target) {
        defer(UNLINKED, target);
    }

    private void defer(String kind, EntityKey key) {
        transaction().putNote(WriterNotes.key(dataset(key.dataset()).store(), key.dataset(), kind + key.id()), "{}");
    }
}
