package dev.millrace.ingest.core;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Rendering;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Decides one request within a transaction. Every check that can reject the request runs before anything is written, so
 * after a rejection the transaction is still usable by the other requests that share it.
 */
public final class WriteDecider {
    private static final int MAX_LISTED_IDS = 1_000;

    /** Keeps the note with a transaction's outcome well below Kafka's default record size limit. */
    private static final int MAX_OUTCOME_CHARS = 128 << 10;

    /** A request's changes in steps of bounded size. Each call reads them from the start. */
    @FunctionalInterface
    public interface ChangeSource {
        void forEachStep(Consumer<List<EntityChange>> step);
    }

    private final TransactionState transaction;
    private final WriteRequest request;
    private final ChangeSource changes;
    private final long recorded;
    private WriteResult result = WriteResult.NONE;
    private long mismatches;
    private long hash;

    private WriteDecider(TransactionState transaction, WriteRequest request, ChangeSource changes, long recorded) {
        this.transaction = transaction;
        this.request = request;
        this.changes = changes;
        this.recorded = recorded;
    }

    /**
     * Applies the request, or rejects it with a {@link Problem}. After any other exception the Kafka transaction must
     * be aborted.
     *
     * @param recorded the timestamp of the write in nanoseconds, later than any in these datasets
     */
    public static WriteResult decide(
            TransactionState transaction, WriteRequest request, ChangeSource changes, long recorded) {
        return new WriteDecider(transaction, request, changes, recorded).decide();
    }

    private WriteResult decide() {
        Json.Obj earlier = earlierOutcome();
        if (earlier != null) {
            // The outcome may list entity ids, and the caller has been authorised only for this request's datasets.
            if (!Json.object("datasets", request.datasets()).array("datasets").containsAll(earlier.array("datasets"))) {
                throw Problem.conflict("this id belongs to a transaction on other datasets; nothing was stored");
            }
            if (earlier.get("body") != null && !bodyHash().equals(earlier.text("body"))) {
                throw Problem.conflict("this id belongs to a transaction with another body; nothing was stored");
            }
            if (earlier.get("ids") != null) {
                throw etagConflict(earlier.texts("ids"), earlier.integer("mismatches", 0));
            }
            return WriteResult.read(earlier);
        }
        request.expectedNotes().forEach((key, value) -> {
            if (!Objects.equals(transaction.note(key), WriteRequest.fromWire(value))) {
                throw new Problem(
                        Problem.Kind.CONFLICT, "another writer got in first; nothing was stored", Map.of("note", key));
            }
        });
        FullSync sync = request.sync() == null ? null : FullSync.admit(transaction, request, recorded);
        if (sync != null && sync.isRepeatedEnd()) {
            return sync.repeatEnd(changes);
        }
        if (request.conditional()) {
            checkConditions();
        }
        if (sync != null) {
            sync.beginOrRefuse(changes);
        }
        try {
            write(sync);
        } catch (Problem problem) {
            throw new IllegalStateException(
                    "a request failed after it had begun to write: " + problem.getMessage(), problem);
        }
        return result;
    }

    private void write(@Nullable FullSync sync) {
        Rendering.Format format = request.readAs() == null ? null : Rendering.Format.valueOf(request.readAs());

        for (WriteRequest.PrefixClear clear : request.clears()) {
            addDeleted(transaction.sumOverPages(
                    clear.dataset(),
                    clear.prefix(),
                    page -> transaction.delete(request.store(), clear.dataset(), page, recorded)));
        }
        BinaryContentCleanup binaries = new BinaryContentCleanup(transaction, recorded);
        changes.forEachStep(step -> {
            if (sync != null) {
                sync.observe(step);
            }
            hash(step);
            result = result.plus(
                    new ChangeApplier(transaction, request.store(), recorded, request.job(), format).apply(step));
            binaries.observe(step);
        });
        binaries.finish(request.store(), changes);
        if (sync != null) {
            addDeleted(sync.finish());
        }
        request.notes().forEach((key, value) -> transaction.putNote(key, WriteRequest.fromWire(value)));
        saveOutcome("committed", Long.toHexString(hash), result.json());
    }

    private void addDeleted(long deleted) {
        result = result.plus(new WriteResult(0, 0, 0, deleted));
    }

    private void checkConditions() {
        List<String> ids = new ArrayList<>();

        changes.forEachStep(step -> {
            List<@Nullable EntityState> current =
                    transaction.entries(step.stream().map(EntityChange::key).toList());
            for (int i = 0; i < step.size(); i++) {
                if (!step.get(i).conditionHolds(current.get(i)) && mismatches++ < MAX_LISTED_IDS) {
                    ids.add(step.get(i).key().id());
                }
            }
        });
        if (!ids.isEmpty()) {
            saveOutcome(
                    "failed",
                    bodyHash(),
                    Json.object(
                            "ids",
                            ids.subList(0, WriterNotes.countIdsThatFit(ids, MAX_OUTCOME_CHARS)),
                            "mismatches",
                            mismatches));
            throw etagConflict(ids, mismatches);
        }
    }

    private static Problem etagConflict(List<String> ids, long count) {
        String others = count == 1 ? "" : " and " + (count - 1) + " more";
        return new Problem(
                Problem.Kind.CONFLICT,
                "the etag is not the current one for " + Problem.quote(ids.get(0)) + others + "; nothing was stored",
                Map.of("ids", ids));
    }

    private Json.@Nullable Obj earlierOutcome() {
        String id = request.transaction();
        String note = id == null ? null : transaction.note(outcomeKey(id));
        if (note == null && id != null && WriterNotes.ownerOf(id) != null) {
            // A request that release 1.0 answered may be retried after the upgrade.
            note = transaction.note(outcomeKey(WriterNotes.nameOf(id)));
        }
        return note == null || WriterNotes.expired(WriterNotes.parse(note), recorded) ? null : WriterNotes.parse(note);
    }

    /** Reads the changes once more. */
    private String bodyHash() {
        if (request.transaction() != null) {
            changes.forEachStep(this::hash);
        }
        return Long.toHexString(hash);
    }

    /** Covers what the request means, not how it is spelt. The digests have the ids in them. */
    private void hash(List<EntityChange> step) {
        for (int i = 0; request.transaction() != null && i < step.size(); i++) {
            EntityChange change = step.get(i);
            long content = change.content() == null
                    ? change.key().id().hashCode()
                    : ByteBuffer.wrap(change.content().digest()).getLong();
            for (long part : new long[] {change.key().dataset(), change.expected(), content}) {
                hash = Long.rotateLeft((hash + part) * 0x9E3779B97F4A7C15L, 29);
            }
        }
    }

    private void saveOutcome(String status, String body, Json.Obj outcome) {
        if (request.transaction() != null) {
            List<Json.Member> members = new ArrayList<>(outcome.members());
            members.addAll(Json.object(
                            "status",
                            status,
                            "body",
                            body,
                            "at",
                            Long.toString(recorded),
                            "datasets",
                            request.datasets())
                    .members());
            transaction.putNote(outcomeKey(request.transaction()), WriterNotes.text(new Json.Obj(members)));
        }
    }

    private String outcomeKey(String id) {
        return WriterNotes.key(request.store(), WriterNotes.STORE, WriterNotes.TRANSACTION + id);
    }
}
