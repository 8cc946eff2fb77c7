package dev.millrace.admin.backup;

import dev.millrace.ingest.submit.WriteService;
import dev.millrace.jobs.definition.JobRepository;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Takes backups while writes go on. Each store is saved as of one moment between two of its requests. */
public final class BackupService {
    private final Catalogue catalogue;
    private final WriteService writes;
    private final JobRepository jobs;
    private final BackupLog log;
    private final Clock clock;

    public BackupService(Catalogue catalogue, WriteService writes, JobRepository jobs, BackupLog log, Clock clock) {
        this.catalogue = catalogue;
        this.writes = writes;
        this.jobs = jobs;
        this.log = log;
        this.clock = clock;
    }

    /** The stores of those names, or all for no names, apart from any that is being restored. */
    List<Store> selectStores(List<String> names) {
        CatalogueSnapshot all = catalogue.stores();
        return (names.isEmpty() ? all.all().stream() : names.stream().distinct().map(all::get))
                .filter(store -> !StagingArea.isStaged(store))
                .toList();
    }

    /** Fixes the moment of each store. The versions are read as the archive is written. */
    ArchiveWriter start(List<Store> stores, boolean withHubEntries) {
        Instant started = clock.instant();
        ArchiveManifest manifest = ArchiveManifest.empty();
        catalogue.entries().forEach((key, value) -> {
            if (withHubEntries && ArchiveManifest.isPortable(key)) {
                manifest.entries().put(key, value);
            }
        });
        List<DatasetSnapshot> snapshots = new ArrayList<>();
        stores.forEach(store -> manifest.stores().add(capture(store, started, snapshots)));
        return new ArchiveWriter(
                manifest, new SnapshotReader(catalogue, log, clock, started, snapshots), clock.instant());
    }

    /** Adds the store's datasets to {@code snapshots}. */
    private ArchiveManifest.ArchivedStore capture(Store store, Instant started, List<DatasetSnapshot> snapshots) {
        List<Dataset> datasets;
        long cut;
        do {
            datasets = catalogue.stores().datasets(store);
            cut = writes.checkpoint(store, datasets);
            catalogue.sync();
        } while (!datasets.equals(catalogue.stores().datasets(store)));
        List<ArchiveManifest.ArchivedDataset> archived = new ArrayList<>();
        for (Dataset dataset : datasets) {
            int number = snapshots.size();
            snapshots.add(DatasetSnapshot.of(number, dataset, cut, started));
            List<String> namespaces = List.copyOf(
                    catalogue.namespaces().of(dataset.id()).prefixByNamespace().keySet());
            archived.add(new ArchiveManifest.ArchivedDataset(
                    number, dataset.name(), dataset.entity(), dataset.options(), namespaces));
        }
        Map<String, Json.Obj> entries = catalogue.list(Catalogue.storeKind(store));
        entries.keySet().removeIf(key -> key.startsWith("job/"));
        return new ArchiveManifest.ArchivedStore(store.name(), store.entity(), entries, jobs.list(store), archived);
    }
}
