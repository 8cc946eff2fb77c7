package dev.millrace.admin.backup;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.manage.ManagementService;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.jobs.definition.JobRepository;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueEdit;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Loads the stores of an archive under new ids and temporary names, until one change to the catalogue gives all of them their
 * real names. So a restore that fails or is cut off has changed no store.
 */
public final class StagingArea {
    /** No caller can give a store a name that starts like this. */
    private static final String NAME_PREFIX = "@restoring-";

    private static final int COMMIT_BYTES = 8 << 20;

    private record StagedDataset(Store store, Dataset dataset) {}

    private final Catalogue catalogue;
    private final ManagementService management;
    private final WriteService writes;
    private final JobRepository jobs;
    private final RestoreConflictCheck conflicts;

    public StagingArea(
            Catalogue catalogue,
            ManagementService management,
            WriteService writes,
            JobRepository jobs,
            RestoreConflictCheck conflicts) {
        this.catalogue = catalogue;
        this.management = management;
        this.writes = writes;
        this.jobs = jobs;
        this.conflicts = conflicts;
    }

    static boolean isStaged(Store store) {
        return store.name().startsWith(NAME_PREFIX);
    }

    /** Deletes what unfinished restores have loaded. One that is still running on another node then fails. */
    void clear() {
        catalogue.sync();
        catalogue.stores().all().stream().filter(StagingArea::isStaged).forEach(management::delete);
    }

    /** Creates the stores and datasets, empty. */
    StagedRestore stage(ArchiveManifest manifest, boolean replace) {
        List<ArchiveManifest.ArchivedStore> stores = manifest.stores().stream()
                .filter(archived -> replace
                        || !archived.datasets().isEmpty()
                        || !archived.jobs().isEmpty()
                        || catalogue.stores().find(archived.name()) == null)
                .toList();
        stores.forEach(archived -> conflicts.checkStore(manifest, archived, replace));
        conflicts.checkHubEntries(manifest, replace);
        StagedRestore restore = new StagedRestore(manifest, replace);
        stores.forEach(restore::createStore);
        return restore;
    }

    /** The stores of one archive while they are loaded. */
    final class StagedRestore implements AutoCloseable {
        private final ArchiveManifest manifest;
        private final boolean replace;
        private final Map<String, Store> storesByName = new LinkedHashMap<>();
        private final Map<Integer, StagedDataset> datasetsByNumber = new HashMap<>();
        private final Map<Long, WriteBatch> batches = new HashMap<>();
        private long bytes;

        private StagedRestore(ArchiveManifest manifest, boolean replace) {
            this.manifest = manifest;
            this.replace = replace;
        }

        private void createStore(ArchiveManifest.ArchivedStore archived) {
            long id = catalogue.newId();
            String name = NAME_PREFIX + id;
            Store store =
                    new Store(id, name, Entity.builder(Store.namespace(name)).build(), false);
            storesByName.put(archived.name(), store);
            catalogue.change(edit -> {
                catalogue.claim(edit, id);
                edit.put(store);
                archived.entries().forEach((key, value) -> edit.put(Catalogue.storeKind(store), key, value));
            });
            // Topics are named after the store and are never renamed, so they get its real name.
            Store named = new Store(id, archived.name(), archived.entity(), false);
            for (ArchiveManifest.ArchivedDataset source : archived.datasets()) {
                Dataset dataset = management.restoreDataset(named, source.name(), source.entity(), source.options());
                catalogue.namespaces().register(dataset, source.namespaces());
                datasetsByNumber.put(source.number(), new StagedDataset(store, dataset));
            }
        }

        void load(ArchiveReader.ArchivedVersion version) {
            StagedDataset target = requireNonNull(datasetsByNumber.get(version.dataset()));
            batches.computeIfAbsent(target.store.id(), unused -> writes.batch(target.store))
                    .restore(target.dataset, version.version(), version.entity(), version.provenance());
            bytes += version.entity().size();
            if (bytes >= COMMIT_BYTES) {
                commit();
            }
        }

        private void commit() {
            for (WriteBatch batch : batches.values()) {
                if (batch.commit().unchanged() > 0) {
                    throw Problem.invalid("the archive has an entity's versions twice or out of order");
                }
            }
            close();
        }

        /** Gives the stores their real names, and deletes the stores that they replace. */
        void publish() {
            commit();
            catalogue.change(edit -> {
                conflicts.checkHubEntries(manifest, replace);
                manifest.entries().forEach((key, value) -> {
                    int slash = key.indexOf('/');
                    edit.put(key.substring(0, slash), key.substring(slash + 1), value);
                });
                for (ArchiveManifest.ArchivedStore archived : manifest.stores()) {
                    Store store = storesByName.get(archived.name());
                    if (store != null) {
                        publish(edit, archived, store);
                    }
                }
            });
        }

        private void publish(CatalogueEdit edit, ArchiveManifest.ArchivedStore archived, Store store) {
            CatalogueSnapshot stores = catalogue.stores();
            if (stores.store(store.id()) == null
                    || stores.datasets(store).size() != archived.datasets().size()) {
                throw Problem.conflict("what was loaded for the store " + Problem.quote(archived.name())
                        + " has been changed meanwhile");
            }
            conflicts.checkStore(manifest, archived, replace);
            edit.put(new Store(store.id(), archived.name(), archived.entity(), false));
            // Paused, so that a copy of a hub does not push to the original's receivers.
            archived.jobs().forEach(job -> jobs.putPaused(edit, store, job));
            Store existing = stores.find(archived.name());
            if (existing != null) {
                stores.datasets(existing).forEach(dataset -> edit.put(dataset.deleted()));
                edit.put(existing.deleted());
            }
        }

        @Override
        public void close() {
            batches.values().forEach(WriteBatch::close);
            batches.clear();
            bytes = 0;
        }
    }
}
