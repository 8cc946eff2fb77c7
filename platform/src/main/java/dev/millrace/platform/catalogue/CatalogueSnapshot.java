package dev.millrace.platform.catalogue;

import dev.millrace.schemas.problem.Problem;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * An immutable snapshot of the stores and datasets. Deleted ones appear only in {@link #deletedStores} and {@link
 * #deletedDatasets}.
 */
public final class CatalogueSnapshot {
    /** A store's datasets, in the order of their creation. */
    private record StoreDatasets(List<Dataset> datasets, Map<String, Dataset> byName, long[] ids) {
        static final StoreDatasets NONE = of(List.of());

        static StoreDatasets of(List<Dataset> datasets) {
            return new StoreDatasets(
                    List.copyOf(datasets),
                    datasets.stream()
                            .collect(Collectors.toMap(Dataset::name, dataset -> dataset, (first, second) -> second)),
                    datasets.stream().mapToLong(Dataset::id).toArray());
        }
    }

    private final SortedMap<Long, Store> stores;
    private final SortedMap<Long, Dataset> datasets;
    private final Map<String, Store> byName = new HashMap<>();
    private final Map<Long, StoreDatasets> contents = new HashMap<>();
    private final List<Dataset> deletedDatasets;

    CatalogueSnapshot(SortedMap<Long, Store> stores, SortedMap<Long, Dataset> datasets) {
        this.stores = new TreeMap<>(stores);
        this.datasets = new TreeMap<>(datasets);
        all().forEach(store -> byName.put(store.name(), store));
        datasets.values().stream()
                .filter(dataset -> !dataset.deleting())
                .collect(Collectors.groupingBy(Dataset::store))
                .forEach((store, its) -> contents.put(store, StoreDatasets.of(its)));
        deletedDatasets = datasets.values().stream().filter(Dataset::deleting).toList();
    }

    public List<Store> all() {
        return stores.values().stream().filter(store -> !store.deleting()).toList();
    }

    public @Nullable Store find(String name) {
        return byName.get(name);
    }

    public Store get(String name) {
        Store store = byName.get(name);
        if (store == null) {
            throw Problem.notFound("there is no store " + Problem.quote(name));
        }
        return store;
    }

    public @Nullable Store store(long id) {
        Store store = stores.get(id);
        return store == null || store.deleting() ? null : store;
    }

    /** In the order of their creation. */
    public List<Dataset> datasets(Store store) {
        return contents.getOrDefault(store.id(), StoreDatasets.NONE).datasets;
    }

    /** The ids of {@link #datasets}. The array is shared, and must not be changed. */
    public long[] datasetIds(Store store) {
        return contents.getOrDefault(store.id(), StoreDatasets.NONE).ids;
    }

    public @Nullable Dataset find(Store store, String name) {
        return contents.getOrDefault(store.id(), StoreDatasets.NONE).byName.get(name);
    }

    public Dataset get(Store store, String name) {
        Dataset dataset = find(store, name);
        if (dataset == null) {
            throw Problem.notFound(
                    "there is no dataset " + Problem.quote(name) + " in the store " + Problem.quote(store.name()));
        }
        return dataset;
    }

    public @Nullable Dataset dataset(long id) {
        Dataset dataset = datasets.get(id);
        return dataset == null || dataset.deleting() ? null : dataset;
    }

    /** The current version of a dataset. Throws a 404 if it has been deleted. */
    public Dataset current(Dataset earlier) {
        Dataset dataset = dataset(earlier.id());
        if (dataset == null) {
            throw Problem.notFound("the dataset " + Problem.quote(earlier.name()) + " has been deleted");
        }
        return dataset;
    }

    /** The topics of all datasets that have not been deleted. */
    public List<String> datasetTopics() {
        return all().stream()
                .flatMap(store -> datasets(store).stream())
                .map(Dataset::topic)
                .toList();
    }

    public List<Store> deletedStores() {
        return stores.values().stream().filter(Store::deleting).toList();
    }

    public List<Dataset> deletedDatasets() {
        return deletedDatasets;
    }
}
