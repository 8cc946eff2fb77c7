package dev.millrace.web.access;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.NamespaceRegistry;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Authorises one caller's access to stores and datasets. Every lookup, query, feed and write finds its datasets here. A
 * caller without the grant is refused whether or not the store or dataset exists.
 */
public final class DatasetAuthorizer {
    private final Catalogue catalogue;
    private final Caller caller;

    public DatasetAuthorizer(Catalogue catalogue, Caller caller) {
        this.catalogue = catalogue;
        this.caller = caller;
    }

    public Store store(String name) {
        if (!name.equals(Store.DEFAULT) && !caller.reaches(name)) {
            caller.require(Action.READ, name, Caller.ALL);
        }
        return catalogue.stores().get(name);
    }

    public Dataset dataset(String store, String name, Action action) {
        caller.require(action, store, name);
        if (name.equals(Dataset.CORE) && action != Action.READ) {
            throw Problem.invalid(
                    "the dataset " + Problem.quote(name) + " is the hub's own list of datasets, and can only be read");
        }
        return catalogue.stores().get(store(store), name);
    }

    /** The datasets of a store that the caller may read, in the order of their creation. */
    public List<Dataset> readable(Store store) {
        List<Dataset> all = catalogue.stores().datasets(store);
        return readsAll(store)
                ? all
                : all.stream()
                        .filter(dataset -> caller.may(Action.READ, store.name(), dataset.name()))
                        .toList();
    }

    /**
     * The sorted ids of the datasets from which a lookup or a query in these stores may be answered.
     *
     * @param only names of datasets or URIs of their entities; none means all that the caller may read
     */
    public long[] readableIds(List<Store> stores, List<String> only) {
        if (only.isEmpty() && stores.size() == 1 && readsAll(stores.get(0))) {
            return catalogue.stores().datasetIds(stores.get(0));
        }
        List<Dataset> readable =
                stores.stream().flatMap(store -> readable(store).stream()).toList();
        List<Dataset> chosen = only.isEmpty()
                ? readable
                : only.stream().flatMap(name -> named(readable, name).stream()).toList();
        return chosen.stream().mapToLong(Dataset::id).sorted().distinct().toArray();
    }

    /** A prefix that only unreadable datasets use is unknown, or an error message would reveal its namespace. */
    public @Nullable String namespace(Store store, String prefix) {
        NamespaceRegistry namespaces = catalogue.namespaces();
        String namespace = namespaces.expansion(store, prefix);
        boolean known = namespace == null
                || readsAll(store)
                || NamespaceRegistry.RESERVED.prefixByNamespace().containsKey(namespace)
                || readable(store).stream()
                        .anyMatch(dataset ->
                                namespaces.of(dataset.id()).prefixByNamespace().containsKey(namespace));
        return known ? namespace : null;
    }

    private boolean readsAll(Store store) {
        return caller.may(Action.READ, store.name(), Caller.ALL);
    }

    private static List<Dataset> named(List<Dataset> datasets, String name) {
        List<Dataset> named = datasets.stream()
                .filter(dataset ->
                        dataset.name().equals(name) || dataset.entity().id().equals(name))
                .toList();
        if (named.isEmpty()) {
            throw Problem.invalid("there is no dataset " + Problem.quote(name) + " that you may read");
        }
        return named;
    }
}
