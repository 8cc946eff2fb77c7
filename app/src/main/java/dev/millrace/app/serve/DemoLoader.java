package dev.millrace.app.serve;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.manage.ManagementService;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import java.util.List;

/** Loads the sample in the resource folder {@code demo}. Loading it again changes nothing. */
final class DemoLoader {
    static final String FIRST_REQUEST = "/stores/default/query?subject=https://example.org/country/CZ&sameas=true";

    private static final List<String> DATASETS = List.of("atlas", "airline", "statistics");

    private DemoLoader() {}

    static void load(Catalogue catalogue, ManagementService management, WriteService writes) {
        Store store = catalogue.stores().get(Store.DEFAULT);
        for (String name : DATASETS) {
            Dataset existing = catalogue.stores().find(store, name);
            if (existing != null
                    && !existing.entity().id().equals(describe(name).id())) {
                throw Problem.invalid("--demo would write into the dataset " + Problem.quote(name)
                        + ", which is not the sample's; use another --data");
            }
            Dataset dataset = existing != null
                    ? existing
                    : management.createDataset(store, name, describe(name), Dataset.DatasetSettings.DEFAULT);
            try (WriteBatch batch = writes.batch(store)) {
                new EntityReader(
                                Dialect.UDA,
                                new Context(store.defaultNamespace(), Limits.DEFAULT),
                                (entity, etag) -> batch.put(dataset, entity))
                        .readDocument(requireNonNull(DemoLoader.class.getResourceAsStream("/demo/" + name + ".json")));
                batch.commit();
            }
        }
    }

    private static Entity describe(String name) {
        return Entity.builder("https://example.org/millrace-demo/" + name).build();
    }
}
