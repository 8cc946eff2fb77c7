package dev.millrace.annotations.store;

import static java.util.Objects.requireNonNullElseGet;

import dev.millrace.ingest.manage.ManagementService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.schemas.problem.Problem;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The store and the datasets that hold annotations. The first write creates them, and does so again if they were deleted. */
public final class AnnotationDatasets {
    private final Catalogue catalogue;
    private final ManagementService management;

    public AnnotationDatasets(Catalogue catalogue, ManagementService management) {
        this.catalogue = catalogue;
        this.management = management;
    }

    /** The scope for reading a dataset. Null before the first write. */
    @Nullable
    ReadScope scope(String name, ReadBarrier barrier) {
        Dataset dataset = find(name);
        Store store = dataset == null ? null : catalogue.stores().store(dataset.store());
        return dataset == null || store == null ? null : ReadScope.of(store, dataset, barrier);
    }

    Store ensureStore() {
        return findOrCreate(
                () -> catalogue.stores().find(AnnotationIds.STORE),
                () -> management.createStore(AnnotationIds.STORE, null));
    }

    Dataset ensureDataset(String name) {
        return findOrCreate(
                () -> find(name),
                () -> management.createDataset(ensureStore(), name, null, Dataset.DatasetSettings.DEFAULT));
    }

    private @Nullable Dataset find(String name) {
        CatalogueSnapshot stores = catalogue.stores();
        Store store = stores.find(AnnotationIds.STORE);
        return store == null ? null : stores.find(store, name);
    }

    private <T> T findOrCreate(Supplier<@Nullable T> find, Supplier<T> create) {
        T found = find.get();
        if (found != null) {
            return found;
        }
        synchronized (this) {
            try {
                return requireNonNullElseGet(find.get(), create);
            } catch (Problem refused) {
                // Another node may have created it concurrently.
                found = find.get();
                if (found == null) {
                    throw refused;
                }
                return found;
            }
        }
    }
}
