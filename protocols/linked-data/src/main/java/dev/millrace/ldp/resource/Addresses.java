package dev.millrace.ldp.resource;

import dev.millrace.platform.Platform;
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

    private final Platform platform;

    public Addresses(Platform platform) {
        this.platform = platform;
    }

    /** The URL of the container of all stores. */
    public String top() {
        return platform.settings().publicUrl() + LdpIndexer.PATH;
    }

    public String of(Store store) {
        return top() + Names.inPath(store.name()) + "/";
    }

    public String of(Store store, Dataset dataset) {
        return of(store) + Names.inPath(dataset.name()) + "/";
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
        if (platform.catalogue().get(kind, url) == null) {
            platform.catalogue().change(edit -> edit.put(kind, url, Json.Obj.EMPTY));
        }
    }

    /** The earlier values of {@link #top}, without the current one. */
    List<String> formerTops() {
        return urls(KIND).filter(url -> !url.equals(top())).toList();
    }

    /** The root URLs that a dataset may have had, without the current one. */
    List<String> formerRoots(Store store, Dataset dataset) {
        String root = of(store, dataset);
        return Stream.concat(
                        urls(kind(store, dataset)),
                        formerTops().stream().map(former -> former + root.substring(top().length())))
                .distinct()
                .filter(url -> !url.equals(root))
                .toList();
    }

    private Stream<String> urls(String kind) {
        return platform.catalogue().list(kind).keySet().stream();
    }

    /** Keyed by the id of the dataset's own entity, which survives both a rename and a restore from a backup. */
    private static String kind(Store store, Dataset dataset) {
        return Catalogue.storeKind(store) + "/ldp-root/"
                + Names.inPath(dataset.entity().id());
    }
}
