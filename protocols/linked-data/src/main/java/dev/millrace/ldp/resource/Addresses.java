package dev.millrace.ldp.resource;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Names;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import java.util.List;
import java.util.stream.Stream;

/**
 * The current and former URLs of the LDP containers. An entity keeps the id under which it was stored. After the public
 * URL changes or a dataset is renamed, its URL is that id with the former root replaced by the current one.
 */
public final class Addresses {
    private static final String KIND = "ldp-address";

    /** The current and former URLs of the container of all stores ({@code base}) and of one dataset ({@code root}). */
    record DatasetUrls(String base, List<String> formerBases, String root, List<String> formerRoots) {}

    private final Catalogue catalogue;
    private final String publicUrl;

    public Addresses(Catalogue catalogue, String publicUrl) {
        this.catalogue = catalogue;
        this.publicUrl = publicUrl;
    }

    /** The URL of the container of all stores. */
    public String top() {
        return publicUrl + LdpIndexer.PATH;
    }

    public String of(Store store) {
        return top() + Names.inPath(store.name()) + "/";
    }

    public String of(Store store, Dataset dataset) {
        return of(store) + Names.inPath(dataset.name()) + "/";
    }

    DatasetUrls urls(Store store, Dataset dataset) {
        return new DatasetUrls(top(), formerTops(), of(store, dataset), formerRoots(store, dataset));
    }

    /** Records the current base URL in the catalogue, since any protocol may store resources under it. */
    public void rememberHub() {
        remember(KIND, top());
    }

    /** Records a dataset's current root URL, which contains its name. */
    void remember(Store store, Dataset dataset) {
        remember(kind(store, dataset), of(store, dataset));
    }

    private void remember(String kind, String url) {
        if (catalogue.get(kind, url) == null) {
            catalogue.change(edit -> edit.put(kind, url, Json.Obj.EMPTY));
        }
    }

    /** The earlier values of {@link #top}, without the current one. */
    private List<String> formerTops() {
        return recorded(KIND).filter(url -> !url.equals(top())).toList();
    }

    /** The root URLs that a dataset may have had, without the current one. */
    private List<String> formerRoots(Store store, Dataset dataset) {
        String root = of(store, dataset);
        return Stream.concat(
                        recorded(kind(store, dataset)),
                        formerTops().stream().map(former -> former + root.substring(top().length())))
                .distinct()
                .filter(url -> !url.equals(root))
                .toList();
    }

    private Stream<String> recorded(String kind) {
        return catalogue.list(kind).keySet().stream();
    }

    /** Keyed by the id of the dataset's own entity, which survives both a rename and a restore from a backup. */
    private static String kind(Store store, Dataset dataset) {
        return Catalogue.storeKind(store) + "/ldp-root/"
                + Names.inPath(dataset.entity().id());
    }
}
