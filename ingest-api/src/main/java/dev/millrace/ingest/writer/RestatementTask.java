package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.OriginNotes;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.StoredContent;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.ViewShards;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Settles a store's notes under {@link OriginNotes#RESTATE}. The content comes from the views, on another thread, as
 * writes must not wait for them.
 */
final class RestatementTask implements MaintenanceTask {
    /** Looks an entity up in the views as they are. */
    @FunctionalInterface
    interface CurrentContent {
        @Nullable
        Encoded find(long store, EntityKey key);
    }

    private static final Executor EXECUTOR = Threads.pool("restatement", 1);
    private static final int MAX_ENTITIES_PER_STEP = 500;
    private static final int MAX_BYTES_PER_STEP = 1 << 20;
    private static final Duration RETRY_INTERVAL = Duration.ofMillis(500);

    private record Fetched(String note, EntityChange.@Nullable EncodedContent content) {}

    private final long store;
    private final Catalogue catalogue;
    private final IndexLoader loader;
    private final WriterClock clock;
    private final CurrentContent views;
    private CompletableFuture<List<Fetched>> fetch = CompletableFuture.completedFuture(List.of());
    private Deadline retry = Deadline.after(Duration.ZERO);
    private String after = WriterIndex.SCAN_START;

    RestatementTask(long store, Catalogue catalogue, IndexLoader loader, WriterClock clock, CurrentContent views) {
        this.store = store;
        this.catalogue = catalogue;
        this.loader = loader;
        this.clock = clock;
        this.views = views;
    }

    static CurrentContent lookingIn(ViewShards shards, HubTopics topics) {
        return (store, key) -> shards
                .subjects()
                .read(
                        topics.subjectPartition(store, key.id().getBytes(UTF_8)),
                        shard -> shard.parts(new ShardScope(0, new long[] {key.dataset()}), List.of(key.id())))
                .get(0)
                .stream()
                .map(Part::encoded)
                .findFirst()
                .orElse(null);
    }

    static String notePrefix(long store) {
        return WriterNotes.key(store, WriterNotes.STORE, OriginNotes.RESTATE);
    }

    @Override
    public long store() {
        return store;
    }

    @Override
    public boolean isReady() {
        return fetch.isDone() && retry.isExpired();
    }

    @Override
    public void prepare() {
        fetch.join()
                .forEach(fetched ->
                        loader.loadIfLive(OriginNotes.entityOf(fetched.note).dataset()));
    }

    @Override
    public boolean step(WriterCommit commit) {
        OriginNotes origins = new OriginNotes(commit.transaction(), store);
        boolean progress = false;
        for (Fetched fetched : fetch.join()) {
            after = fetched.note;
            EntityKey key = OriginNotes.entityOf(fetched.note);
            if (catalogue.stores().dataset(key.dataset()) == null || !loader.isLoaded(key.dataset())) {
                commit.transaction().removeNote(fetched.note);
                progress = true;
            } else {
                progress |= origins.restate(key, fetched.content, clock.next());
            }
        }
        List<Map.Entry<String, String>> notes =
                commit.transaction().notes(notePrefix(store), after, MAX_ENTITIES_PER_STEP);
        if (notes.isEmpty()) {
            // The views had not caught up with the ones that are left.
            after = WriterIndex.SCAN_START;
            retry = Deadline.after(progress ? Duration.ZERO : RETRY_INTERVAL);
            fetch = CompletableFuture.completedFuture(List.of());
            return !commit.transaction().notes(notePrefix(store), after, 1).isEmpty();
        }
        fetch = CompletableFuture.supplyAsync(() -> fetch(notes), EXECUTOR);
        return true;
    }

    private List<Fetched> fetch(List<Map.Entry<String, String>> notes) {
        List<Fetched> all = new ArrayList<>();
        try {
            MemoryBudget.runOwnWork(() -> {
                long bytes = 0;
                for (int i = 0; i < notes.size() && bytes < MAX_BYTES_PER_STEP; i++) {
                    Encoded found =
                            views.find(store, OriginNotes.entityOf(notes.get(i).getKey()));
                    bytes += found == null ? 0 : found.size();
                    all.add(new Fetched(
                            notes.get(i).getKey(),
                            found == null ? null : EntityChange.EncodedContent.of(StoredContent.charged(found))));
                }
            });
        } catch (RuntimeException viewsUnavailable) {
            all.add(new Fetched(notes.get(all.size()).getKey(), null));
        }
        return all;
    }
}
