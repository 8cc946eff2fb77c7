package dev.millrace.jobs.definition;

import static java.util.Objects.requireNonNull;

import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueEdit;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** The job definitions in the catalogue. */
public final class JobRepository {
    private final Catalogue catalogue;
    private final JobDefinitionParser parser;

    public JobRepository(Catalogue catalogue, JobDefinitionParser parser) {
        this.catalogue = catalogue;
        this.parser = parser;
    }

    /** The kind of the catalogue entries of a store's jobs. */
    public static String catalogueKind(Store store) {
        return Catalogue.storeKind(store) + "/job";
    }

    public List<JobDefinition> list(Store store) {
        return catalogue.list(catalogueKind(store)).values().stream()
                .map(parser::parseEntry)
                .toList();
    }

    public JobDefinition get(Store store, String id) {
        Json.Obj entry = catalogue.get(catalogueKind(store), id);
        if (entry == null) {
            throw Problem.notFound(
                    "there is no job " + Problem.quote(id) + " in the store " + Problem.quote(store.name()));
        }
        return parser.parseEntry(entry);
    }

    /** Adds a job, or replaces the one with the same id and keeps its checkpoint. */
    public void save(Store store, JobDefinition job) {
        catalogue.change(edit -> {
            if (catalogue.stores().store(store.id()) == null) {
                throw Problem.notFound("the store " + Problem.quote(store.name()) + " has been deleted");
            }
            String instanceId = job.instanceId();
            for (JobDefinition other : list(store)) {
                if (other.id().equals(job.id())) {
                    instanceId = other.instanceId();
                    if (!sameStages(other.json(), job.json())) {
                        edit.remove(PeerLinks.catalogueKind(store), job.id());
                    }
                } else if (other.title().equals(job.title())) {
                    throw Problem.invalid("the job " + Problem.quote(other.id()) + " already has the title "
                            + Problem.quote(job.title()));
                }
            }
            // The stored form has defaults added, so it is parsed again to be sure that it can be read back.
            put(edit, store, parser.parse(job.json(), instanceId));
        });
    }

    /** Whether the job is still there, and connects what this definition does. */
    boolean isCurrent(Store store, Json.Obj definition) {
        Json.Obj entry = catalogue.get(catalogueKind(store), definition.requiredText("id"));
        return entry != null && sameStages(requireNonNull(entry.object("definition")), definition);
    }

    private static boolean sameStages(Json.Obj first, Json.Obj second) {
        return Stream.of("source", "transform", "sink")
                .allMatch(stage -> Objects.equals(first.get(stage), second.get(stage)));
    }

    public void setPaused(Store store, String id, boolean paused) {
        catalogue.change(edit -> put(edit, store, parser.withPaused(get(store, id), paused)));
    }

    public void remove(Store store, String id) {
        catalogue.change(edit -> {
            edit.remove(catalogueKind(store), id);
            edit.remove(PeerLinks.catalogueKind(store), id);
        });
    }

    /** Adds a paused job as part of a larger change to the catalogue. */
    public void putPaused(CatalogueEdit edit, Store store, JobDefinition job) {
        put(
                edit,
                store,
                parser.parse(parser.withPaused(job, true).json(), JobCheckpoint.RESTORED_PREFIX + job.instanceId()));
    }

    private static void put(CatalogueEdit edit, Store store, JobDefinition job) {
        edit.put(catalogueKind(store), job.id(), job.catalogueEntry());
    }
}
