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
 * Where the hub's resources are and were. An entity keeps the id that it was stored with, so after a move, or the renaming
 * of a dataset, its URL is that id with the old root exchanged for the present one.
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

    /** Notes the present address, under which any face may store resources from now on. */
    public void rememberHub() {
        remember(KIND, top());
    }

    /** Notes a dataset's present root, which its name is part of. */
    void remember(Store store, Dataset dataset) {
        remember(kind(store, dataset), of(store, dataset));
    }

    private void remember(String kind, String url) {
        if (platform.catalogue().get(kind, url) == null) {
            platform.catalogue().change(edit -> edit.put(kind, url, Json.Obj.EMPTY));
        }
    }

    /** What {@link #top} has been, other than what it is. */
    List<String> formerTops() {
        return urls(KIND).filter(url -> !url.equals(top())).toList();
    }

    /** The roots that a dataset may have had, other than the one that it has. */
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

    /** By the id of the dataset's own entity, which outlasts both a new name and a restore from a backup. */
    private static String kind(Store store, Dataset dataset) {
        return Catalogue.storeKind(store) + "/ldp-root/"
                + Names.inPath(dataset.entity().id());
    }
}
