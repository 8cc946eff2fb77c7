package dev.millrace.admin.backup;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.manage.Management;
import dev.millrace.ingest.write.Batch;
import dev.millrace.ingest.write.Writes;
import dev.millrace.jobs.scheduler.Job;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Edit;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.views.Scope;
import dev.millrace.query.read.Reads;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The stores of an archive while they are loaded. They have new ids and names of their own, until one change to the
 * catalogue gives all of them their real names. So a restore that fails or is cut off has changed no store.
 */
final class Staging implements AutoCloseable {
    private static final int COMMIT_BYTES = 8 << 20;

    private record Target(Store store, Dataset dataset) {}

    private final Platform platform;
    private final Catalogue catalogue;
    private final Writes writes;
    private final Reads reads;
    private final Management management;
    private final Contents contents;
    private final boolean replace;
    private final Map<String, Store> staged = new LinkedHashMap<>();
    private final Map<Integer, Target> targets = new HashMap<>();
    private final Map<Long, Batch> batches = new HashMap<>();
    private long bytes;

    Staging(Platform platform, Writes writes, Reads reads, Contents contents, boolean replace) {
        this.platform = platform;
        this.catalogue = platform.catalogue();
        this.writes = writes;
        this.reads = reads;
        this.management = new Management(platform);
        this.contents = contents;
        this.replace = replace;
    }

    /** Deletes what restores have left unfinished. One that is still going on elsewhere then fails. */
    static void clear(Platform platform) {
        platform.catalogue().sync();
        platform.catalogue().stores().all().stream()
                .filter(store -> store.name().startsWith(Contents.STAGING))
                .forEach(new Management(platform)::delete);
    }

    void create() {
        List<Contents.SavedStore> wanted = contents.stores().stream()
                .filter(saved -> replace
                        || !saved.datasets().isEmpty()
                        || !saved.jobs().isEmpty()
                        || catalogue.stores().find(saved.name()) == null)
                .toList();
        wanted.forEach(this::checkRoom);
        checkEntries();
        for (Contents.SavedStore saved : wanted) {
            long id = catalogue.newId();
            String name = Contents.STAGING + id;
            Store store =
                    new Store(id, name, Entity.builder(Store.namespace(name)).build(), false);
            staged.put(saved.name(), store);
            catalogue.change(edit -> {
                catalogue.claim(edit, id);
                edit.put(store);
                saved.entries().forEach((key, value) -> edit.put(Catalogue.storeKind(store), key, value));
            });
            // Topics are named after the store, and keep their names.
            Store named = new Store(id, saved.name(), saved.entity(), false);
            for (Contents.SavedDataset its : saved.datasets()) {
                Dataset dataset = management.restoreDataset(named, its.name(), its.entity(), its.options());
                catalogue.namespaces().register(dataset, its.namespaces());
                targets.put(its.number(), new Target(store, dataset));
            }
        }
    }

    /** Unless told to replace, only a store that would lose nothing gives way. */
    private void checkRoom(Contents.SavedStore saved) {
        Stores stores = catalogue.stores();
        if (stores.all().stream()
                .anyMatch(other -> other.entity().id().equals(saved.entity().id())
                        && contents.stores().stream()
                                .noneMatch(its -> its.name().equals(other.name())))) {
            throw Problem.conflict("another store already has the id "
                    + Problem.quote(saved.entity().id()));
        }
        Store present = stores.find(saved.name());
        if (present == null || replace) {
            return;
        }
        Set<String> names =
                saved.datasets().stream().map(Contents.SavedDataset::name).collect(Collectors.toSet());
        Scope scope = new Scope(
                List.of(present),
                stores.datasetIds(present),
                platform.watermarks().now());
        if (!catalogue.list(Job.kind(present)).isEmpty()
                || !stores.datasets(present).stream().map(Dataset::name).allMatch(names::contains)
                || reads.counts(scope).values().stream().anyMatch(counts -> counts.ids() > 0)) {
            throw Problem.conflict("the store " + Problem.quote(saved.name())
                    + " is in use; restore with 'replace' to delete all that it holds");
        }
    }

    private void checkEntries() {
        contents.entries().forEach((key, value) -> {
            Json.Obj present = catalogue.entries().get(key);
            if (!replace && present != null && !present.equals(value)) {
                throw Problem.conflict(
                        "the hub has another " + Problem.quote(key) + "; restore with 'replace' to overwrite it");
            }
        });
    }

    void load(ArchiveReader.Version version) {
        Target target = requireNonNull(targets.get(version.dataset()));
        batches.computeIfAbsent(target.store.id(), unused -> writes.batch(target.store))
                .restore(target.dataset, version.version(), version.entity());
        bytes += version.entity().size();
        if (bytes >= COMMIT_BYTES) {
            commit();
        }
    }

    private void commit() {
        for (Batch batch : batches.values()) {
            if (batch.commit().unchanged() > 0) {
                throw Problem.invalid("the archive has an entity's versions twice or out of order");
            }
        }
        close();
    }

    /** Jobs come back paused, so that a copy of a hub does not push into what the original feeds. */
    void publish() {
        commit();
        catalogue.change(edit -> {
            checkEntries();
            contents.entries()
                    .forEach((key, value) ->
                            edit.put(key.substring(0, key.indexOf('/')), key.substring(key.indexOf('/') + 1), value));
            for (Contents.SavedStore saved : contents.stores()) {
                Store store = staged.get(saved.name());
                if (store != null) {
                    publish(edit, saved, store);
                }
            }
        });
    }

    private void publish(Edit edit, Contents.SavedStore saved, Store store) {
        Stores stores = catalogue.stores();
        if (stores.store(store.id()) == null
                || stores.datasets(store).size() != saved.datasets().size()) {
            throw Problem.conflict(
                    "what was loaded for the store " + Problem.quote(saved.name()) + " has been changed meanwhile");
        }
        checkRoom(saved);
        edit.put(new Store(store.id(), saved.name(), saved.entity(), false));
        saved.jobs()
                .forEach(job ->
                        edit.put(Job.kind(store), job.id(), job.pausedIf(true).entry()));
        Store present = stores.find(saved.name());
        if (present != null) {
            stores.datasets(present).forEach(dataset -> edit.put(dataset.deleted()));
            edit.put(present.deleted());
        }
    }

    @Override
    public void close() {
        batches.values().forEach(Batch::close);
        batches.clear();
        bytes = 0;
    }
}
