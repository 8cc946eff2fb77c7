package dev.millrace.ldp.resource;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import java.util.List;
import java.util.stream.Stream;

/**
 * The current and former URLs of the LDP containers. An entity keeps the id under which it was stored. After the public
 * URL changes or a dataset is renamed, its URL is that id with the former root replaced by the current one.
 */
public final class LdpAddresses {
    private static final String CATALOGUE_KIND = "ldp-address";

    /** The current and former URLs of the container of all stores ({@code base}) and of one dataset ({@code root}). */
    record DatasetUrls(String base, List<String> formerBases, String root, List<String> formerRoots) {}

    private final Catalogue catalogue;
    private final String publicUrl;

    public LdpAddresses(Catalogue catalogue, String publicUrl) {
        this.catalogue = catalogue;
        this.publicUrl = publicUrl;
    }

    /** The URL of the container of all stores. */
    public String baseUrl() {
        return publicUrl + LdpIndexer.PATH;
    }

    public String of(Store store) {
        return baseUrl() + CatalogueNames.encodePathSegment(store.name()) + "/";
    }

    public String of(Store store, Dataset dataset) {
        return of(store) + CatalogueNames.encodePathSegment(dataset.name()) + "/";
    }

    DatasetUrls urls(Store store, Dataset dataset) {
        return new DatasetUrls(baseUrl(), formerBaseUrls(), of(store, dataset), formerRoots(store, dataset));
    }

    /** Records the current base URL in the catalogue, since any protocol may store resources under it. */
    public void recordBaseUrl() {
        recordUrl(CATALOGUE_KIND, baseUrl());
    }

    /** Records a dataset's current root URL, which contains its name. */
    void recordUrl(Store store, Dataset dataset) {
        recordUrl(kind(store, dataset), of(store, dataset));
    }

    private void recordUrl(String kind, String url) {
        if (catalogue.get(kind, url) == null) {
            catalogue.change(edit -> edit.put(kind, url, Json.Obj.EMPTY));
        }
    }

    /** The earlier values of {@link #baseUrl}, without the current one. */
    private List<String> formerBaseUrls() {
        return recorded(CATALOGUE_KIND).filter(url -> !url.equals(baseUrl())).toList();
    }

    /** The root URLs that a dataset may have had, without the current one. */
    private List<String> formerRoots(Store store, Dataset dataset) {
        String root = of(store, dataset);
        return Stream.concat(
                        recorded(kind(store, dataset)),
                        formerBaseUrls().stream()
                                .map(former -> former + root.substring(baseUrl().length())))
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
                + CatalogueNames.encodePathSegment(dataset.entity().id());
    }
}
