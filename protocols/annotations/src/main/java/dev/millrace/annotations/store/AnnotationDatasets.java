package dev.millrace.annotations.store;

import static java.util.Objects.requireNonNullElseGet;

import dev.millrace.ingest.manage.Management;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.log.Ends;
import dev.millrace.platform.views.Scope;
import dev.millrace.schemas.problem.Problem;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The store and the datasets that hold annotations. The first write creates them, and does so again if they were deleted. */
public final class AnnotationDatasets {
    private final Catalogue catalogue;
    private final Management management;

    public AnnotationDatasets(Catalogue catalogue, Management management) {
        this.catalogue = catalogue;
        this.management = management;
    }

    /** The scope for reading a dataset. Null before the first write. */
    @Nullable
    Scope scope(String name, Ends barrier) {
        Dataset dataset = find(name);
        Store store = dataset == null ? null : catalogue.stores().store(dataset.store());
        return dataset == null || store == null ? null : Scope.of(store, dataset, barrier);
    }

    Store ensureStore() {
        return findOrCreate(
                () -> catalogue.stores().find(AnnotationIds.STORE),
                () -> management.createStore(AnnotationIds.STORE, null));
    }

    Dataset ensureDataset(String name) {
        return findOrCreate(
                () -> find(name), () -> management.createDataset(ensureStore(), name, null, Dataset.Options.DEFAULT));
    }

    private @Nullable Dataset find(String name) {
        Stores stores = catalogue.stores();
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
