package dev.millrace.ingest.writer;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.Index;
import dev.millrace.ingest.core.Notes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.ThrottledLog;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.kafka.common.errors.ApiException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The chores of one term, which take turns: merges, the clearing up after deletions, and the expiry of outcomes. */
final class Chores {
    private static final Duration EXPIRY_INTERVAL = Duration.ofHours(1);
    private static final Duration RETRY_INTERVAL = Duration.ofSeconds(15);

    private final Platform platform;
    private final int partition;
    private final Term term;
    private final Deque<Chore> turns = new ArrayDeque<>();
    private final List<MergeChore> merges = new ArrayList<>();
    private final Set<Long> sweeping = new HashSet<>();
    private final List<Chore> postponed = new ArrayList<>();
    private final ThrottledLog log = new ThrottledLog(LoggerFactory.getLogger(Chores.class));
    private Deadline retryPostponed = Deadline.after(Duration.ZERO);
    private @Nullable Stores examined;
    private Deadline nextExpiry = Deadline.after(EXPIRY_INTERVAL);

    Chores(Platform platform, int partition, Term term) {
        this.platform = platform;
        this.partition = partition;
        this.term = term;
    }

    /** Takes up the merges that an earlier term left in progress. */
    void resume(Index index) {
        for (Store store : ownStores()) {
            for (var note : index.notes(Notes.key(store.id(), Notes.STORE, Notes.MERGE), "", Integer.MAX_VALUE)) {
                Json.Obj merge = Notes.parse(note.getValue());
                if (merge.requiredText("status").equals(MergeChore.IN_PROGRESS)) {
                    add(new MergeChore(
                            platform,
                            term,
                            store.id(),
                            merge.integer("target", 0),
                            merge.integer("source", 0),
                            note.getKey()));
                }
            }
        }
    }

    Chore startMerge(Commit commit, long store, long target, long source, String id) {
        term.checkWritable(store, List.of(target));
        MergeChore merge =
                new MergeChore(platform, term, store, target, source, Notes.key(store, Notes.STORE, Notes.MERGE + id));
        merge.report(commit, MergeChore.IN_PROGRESS);
        add(merge);
        return merge;
    }

    private void add(MergeChore merge) {
        merges.add(merge);
        turns.add(merge);
    }

    /** Whether a request on these datasets must wait for a merge into one of them. */
    boolean holdsBack(List<Long> datasets) {
        return !merges.isEmpty() && merges.stream().anyMatch(merge -> datasets.contains(merge.target()));
    }

    void checkNotMergedFrom(long dataset) {
        if (!merges.isEmpty() && merges.stream().anyMatch(merge -> merge.source() == dataset)) {
            String name = requireNonNullElse(platform.catalogue().stores().dataset(dataset), term.dataset(dataset))
                    .name();
            throw Problem.conflict("the dataset " + Problem.quote(name)
                    + " is being merged into another, and takes no writes until that ends");
        }
    }

    boolean due() {
        Stores stores = platform.catalogue().stores();
        if (!stores.equals(examined)) {
            examined = stores;
            for (Dataset dataset : stores.deletedDatasets()) {
                if (owns(dataset.store()) && sweeping.add(dataset.id())) {
                    turns.add(new DatasetSweep(platform, term, dataset));
                }
            }
            for (Store store : stores.deletedStores()) {
                boolean emptied = stores.deletedDatasets().stream().noneMatch(dataset -> dataset.store() == store.id());
                if (owns(store.id()) && emptied && sweeping.add(store.id())) {
                    turns.add(new NoteSweep(
                            store.id() + "/",
                            (commit, note) -> true,
                            () -> platform.catalogue().forget(store)));
                }
            }
        }
        if (nextExpiry.passed()) {
            nextExpiry = Deadline.after(EXPIRY_INTERVAL);
            for (Store store : ownStores()) {
                for (String kind : List.of(Notes.TRANSACTION, Notes.MERGE)) {
                    turns.add(new NoteSweep(
                            Notes.key(store.id(), Notes.STORE, kind),
                            (commit, note) -> expired(note.getValue()),
                            () -> {}));
                }
            }
        }
        if (!postponed.isEmpty() && retryPostponed.passed()) {
            turns.addAll(postponed);
            postponed.clear();
        }
        return !turns.isEmpty();
    }

    private boolean expired(String note) {
        Json.Obj outcome = Notes.parse(note);
        return Notes.expired(outcome, term.tick())
                && !outcome.requiredText("status").equals(MergeChore.IN_PROGRESS);
    }

    /** Gives the next chore its step, and returns what must run after the commit. */
    Runnable step(Commit commit) {
        Chore chore = turns.poll();
        if (chore == null || !attempt(chore, chore::prepare)) {
            return () -> {};
        }
        if (chore.step(commit)) {
            turns.add(chore);
            return () -> {};
        }
        merges.removeIf(chore::equals);
        return () -> attempt(chore, chore::finish);
    }

    /** A chore that cannot get at its topics is put off, so that it does not stop the writer's other work. */
    private boolean attempt(Chore chore, Runnable work) {
        try {
            work.run();
            return true;
        } catch (Problem | ApiException e) {
            log.warn("A merge or the clearing up after a deletion is put off", e);
            postponed.add(chore);
            retryPostponed = Deadline.after(RETRY_INTERVAL);
            return false;
        }
    }

    private List<Store> ownStores() {
        return platform.catalogue().stores().all().stream()
                .filter(store -> owns(store.id()))
                .toList();
    }

    private boolean owns(long store) {
        return platform.topics().storePartition(store) == partition;
    }
}
