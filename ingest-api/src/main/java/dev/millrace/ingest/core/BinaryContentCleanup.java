package dev.millrace.ingest.core;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of an LDP binary are an entity of their own. This deletes them with a request of any protocol that deletes
 * their description, or replaces it by something else. An instance serves one request.
 */
public final class BinaryContentCleanup {
    /** Followed by the description's id, the id of the entity with the bytes. */
    public static final String CONTENT_ID_PREFIX = "urn:millrace:content:";

    /** The member by which a description names its bytes. */
    public static final String DIGEST = "http://millrace.internal/ldp#sha256";

    private final TransactionState transaction;
    private final long recorded;
    private boolean needed;

    BinaryContentCleanup(TransactionState transaction, long recorded) {
        this.transaction = transaction;
        this.recorded = recorded;
    }

    void observe(List<EntityChange> step) {
        needed = needed || step.stream().anyMatch(change -> orphanedContent(change) != null);
    }

    /** Runs after the last step, because a later change of the same request may bring the binary back. */
    void finish(long store, WriteDecider.ChangeSource changes) {
        if (needed) {
            changes.forEachStep(step -> transaction.store(
                    store,
                    step.stream()
                            .map(this::orphanedContent)
                            .filter(Objects::nonNull)
                            .map(EntityChange::deletion)
                            .toList(),
                    recorded));
        }
    }

    private @Nullable EntityKey orphanedContent(EntityChange change) {
        EntityKey key = change.key();
        EntityChange.EncodedContent written = change.content();
        // A copy's source has deleted the bytes too, and that deletion is copied in its own order.
        if (written == null
                || change.provenance() != null
                || !key.id().contains("/ldp/")
                || written.encoded().mentions(DIGEST)) {
            return null;
        }
        EntityKey contentKey = new EntityKey(key.dataset(), CONTENT_ID_PREFIX + key.id());
        EntityState content = transaction.entries(List.of(contentKey)).get(0);
        // Bytes that this request wrote are for a description that is yet to come.
        if (content == null || content.deleted() || content.touched() >= recorded) {
            return null;
        }
        EntityState description = transaction.entries(List.of(key)).get(0);
        return description != null && Arrays.equals(description.digest(), written.digest()) ? contentKey : null;
    }
}
