package dev.millrace.admin.backup;

import dev.millrace.jobs.definition.JobRepository;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Refuses a restore that would lose something which the hub holds, unless the caller has asked to replace it. */
public final class RestoreConflictCheck {
    private final Catalogue catalogue;
    private final ReadService reads;
    private final Watermarks watermarks;

    public RestoreConflictCheck(Catalogue catalogue, ReadService reads, Watermarks watermarks) {
        this.catalogue = catalogue;
        this.reads = reads;
        this.watermarks = watermarks;
    }

    void checkStore(ArchiveManifest manifest, ArchiveManifest.ArchivedStore archived, boolean replace) {
        CatalogueSnapshot stores = catalogue.stores();
        String entityId = archived.entity().id();
        if (stores.all().stream()
                .anyMatch(other -> other.entity().id().equals(entityId)
                        && manifest.stores().stream()
                                .noneMatch(restored -> restored.name().equals(other.name())))) {
            throw Problem.conflict("another store already has the id " + Problem.quote(entityId));
        }
        Store existing = stores.find(archived.name());
        if (existing == null || replace) {
            return;
        }
        Set<String> names = archived.datasets().stream()
                .map(ArchiveManifest.ArchivedDataset::name)
                .collect(Collectors.toSet());
        ReadScope scope = new ReadScope(List.of(existing), stores.datasetIds(existing), watermarks.barrier());
        if (!catalogue.list(JobRepository.catalogueKind(existing)).isEmpty()
                || !stores.datasets(existing).stream().map(Dataset::name).allMatch(names::contains)
                || reads.counts(scope).values().stream().anyMatch(counts -> counts.ids() > 0)) {
            throw Problem.conflict("the store " + Problem.quote(archived.name())
                    + " is in use; restore with 'replace' to delete all that it holds");
        }
    }

    void checkHubEntries(ArchiveManifest manifest, boolean replace) {
        manifest.entries().forEach((key, value) -> {
            Json.Obj existing = catalogue.entries().get(key);
            if (!replace && existing != null && !existing.equals(value)) {
                throw Problem.conflict(
                        "the hub has another " + Problem.quote(key) + "; restore with 'replace' to overwrite it");
            }
        });
    }
}
