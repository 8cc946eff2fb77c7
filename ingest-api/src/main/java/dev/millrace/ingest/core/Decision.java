package dev.millrace.ingest.core;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Decides one request within a transaction. All that can refuse it is checked before anything is written, so a refusal
 * leaves the transaction fit for the other requests that share it.
 */
public final class Decision {
    private static final int MOST_IDS_LISTED = 1_000;

    /** Keeps an outcome's note well below Kafka's default limit for a record. */
    private static final int MAX_REMEMBERED_CHARS = 128 << 10;

    /** Reads a request's changes from the start, in steps. */
    @FunctionalInterface
    public interface Changes {
        void forEachStep(Consumer<List<Change>> step);
    }

    private final Transaction transaction;
    private final Request request;
    private final Changes changes;
    private final long recorded;
    private Tally tally = Tally.NONE;

    private Decision(Transaction transaction, Request request, Changes changes, long recorded) {
        this.transaction = transaction;
        this.request = request;
        this.changes = changes;
        this.recorded = recorded;
    }

    /**
     * Applies the request, or refuses it with a {@link Problem}. Any other failure spoils the transaction.
     *
     * @param recorded the time in nanoseconds, later than any that these datasets hold
     */
    public static Tally decide(Transaction transaction, Request request, Changes changes, long recorded) {
        return new Decision(transaction, request, changes, recorded).decide();
    }

    private Tally decide() {
        Json.Obj earlier = earlierOutcome();
        if (earlier != null) {
            // The outcome may name entities, and the sender is known to have grants only on this request's datasets.
            if (!Json.object("datasets", request.datasets()).array("datasets").containsAll(earlier.array("datasets"))) {
                throw Problem.conflict("this id belongs to a transaction on other datasets; nothing was stored");
            }
            if (earlier.get("ids") != null) {
                throw mismatch(earlier.texts("ids"), earlier.integer("mismatches", 0));
            }
            return Tally.read(earlier);
        }
        request.expectedNotes().forEach((key, value) -> {
            if (!transaction.note(key).equals(value)) {
                throw new Problem(
                        Problem.Kind.CONFLICT, "another writer got in first; nothing was stored", Map.of("note", key));
            }
        });
        FullSync sync =
                request.sync() == null ? null : FullSync.admit(transaction, request.store(), request.sync(), recorded);
        if (sync != null && sync.repeatsEnd()) {
            changes.forEachStep(step -> tally = tally.plus(new Tally(step.size(), 0, step.size(), 0)));
            return tally;
        }
        if (request.conditional()) {
            checkConditions();
        }
        try {
            write(sync);
        } catch (Problem problem) {
            throw new IllegalStateException(
                    "a request failed after it had begun to write: " + problem.getMessage(), problem);
        }
        return tally;
    }

    private void write(@Nullable FullSync sync) {
        if (sync != null) {
            sync.begin();
        }
        for (Request.Clear clear : request.clears()) {
            count(transaction.deleteAll(request.store(), clear.dataset(), clear.prefix(), entry -> true, recorded));
        }
        changes.forEachStep(step -> tally = tally.plus(transaction.store(request.store(), step, recorded)));
        if (sync != null) {
            count(sync.finish());
        }
        request.notes().forEach(transaction::putNote);
        remember("committed", tally.json());
    }

    private void count(long deleted) {
        tally = tally.plus(new Tally(0, 0, 0, deleted));
    }

    private void checkConditions() {
        List<String> ids = new ArrayList<>();
        long[] mismatches = {0};
        changes.forEachStep(step -> {
            List<@Nullable Entry> current =
                    transaction.entries(step.stream().map(Change::key).toList());
            for (int i = 0; i < step.size(); i++) {
                if (!step.get(i).holdsFor(current.get(i)) && mismatches[0]++ < MOST_IDS_LISTED) {
                    ids.add(step.get(i).key().id());
                }
            }
        });
        if (!ids.isEmpty()) {
            remember(
                    "failed",
                    Json.object(
                            "ids",
                            ids.subList(0, Notes.idsThatFit(ids, MAX_REMEMBERED_CHARS)),
                            "mismatches",
                            mismatches[0]));
            throw mismatch(ids, mismatches[0]);
        }
    }

    private static Problem mismatch(List<String> ids, long count) {
        String others = count == 1 ? "" : " and " + (count - 1) + " more";
        return new Problem(
                Problem.Kind.CONFLICT,
                "the etag is not the current one for " + Problem.quote(ids.get(0)) + others + "; nothing was stored",
                Map.of("ids", ids));
    }

    private Json.@Nullable Obj earlierOutcome() {
        String note = request.transaction() == null ? "" : transaction.note(outcomeKey());
        return note.isEmpty() || Notes.expired(Notes.parse(note), recorded) ? null : Notes.parse(note);
    }

    private void remember(String status, Json.Obj outcome) {
        if (request.transaction() != null) {
            List<Json.Member> members = new ArrayList<>(outcome.members());
            members.addAll(Json.object("status", status, "at", Long.toString(recorded), "datasets", request.datasets())
                    .members());
            transaction.putNote(outcomeKey(), Notes.text(new Json.Obj(members)));
        }
    }

    private String outcomeKey() {
        return Notes.key(request.store(), Notes.STORE, Notes.TRANSACTION + request.transaction());
    }
}
