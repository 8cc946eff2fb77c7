package dev.millrace.client;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.json.Json;
import java.net.http.HttpClient;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** A client for one store of one hub. It is immutable and thread-safe, and needs no closing. */
public final class MillraceClient {
    private static final String DEFAULT_STORE = "default";

    private final HubTransport transport;
    private final String store;

    MillraceClient(HubTransport transport, String store) {
        this.transport = transport;
        this.store = store;
    }

    /** The default store of a hub without authentication. Nothing is sent until a request is made. */
    public static MillraceClient of(String url) {
        return of(url, Credentials.none());
    }

    public static MillraceClient of(String url, Credentials credentials) {
        return new MillraceClient(new HubTransport(url, credentials, null), DEFAULT_STORE);
    }

    /** With a custom HTTP client, for a proxy or a private certificate authority. */
    public static MillraceClient of(String url, Credentials credentials, HttpClient http) {
        return new MillraceClient(new HubTransport(url, credentials, http), DEFAULT_STORE);
    }

    /** Another store of the same hub. */
    public MillraceClient store(String name) {
        return new MillraceClient(transport, name);
    }

    public String url() {
        return transport.url();
    }

    HubTransport transport() {
        return transport;
    }

    public String storeName() {
        return store;
    }

    /** Creates this store unless it exists, and returns whether it did. */
    public boolean createStoreIfAbsent() {
        return createIfAbsent(
                request("GET", wod("")), request("POST", "/stores").body(Json.object("name", store)));
    }

    /** Tolerates another client that creates the same resource concurrently. */
    static boolean createIfAbsent(HubRequest lookup, HubRequest create) {
        if (find(() -> lookup.send().json()).isPresent()) {
            return false;
        }
        try {
            create.send().close();
            return true;
        } catch (HubException e) {
            if (e.status() == 400 && find(() -> lookup.send().json()).isPresent()) {
                return false;
            }
            throw e;
        }
    }

    static <T> Optional<T> find(Supplier<T> request) {
        try {
            return Optional.of(request.get());
        } catch (HubException e) {
            if (e.status() == 404) {
                return Optional.empty();
            }
            throw e;
        }
    }

    /** The names of the datasets that the caller may read, sorted. */
    public List<String> datasets() {
        Json response = request("GET", wod("/datasets")).send().json();
        return Json.object("datasets", response).array("datasets").stream()
                .map(dataset -> dataset.asObject("dataset").requiredText("name"))
                .sorted()
                .toList();
    }

    /** A dataset of this store, which need not exist yet. */
    public DatasetClient dataset(String name) {
        return new DatasetClient(this, name);
    }

    /** What all datasets say about a subject, merged. */
    public Optional<Entity> lookup(String uri) {
        return query().lookup(uri);
    }

    /** Lookups, traversals and searches over all datasets, which can be narrowed. */
    public HubQuery query() {
        return new HubQuery(this, List.of(), SameAs.NONE, null);
    }

    /** Follows the merged subjects of all datasets. */
    public FeedSubscriber subscriber(TokenStore tokens) {
        return new FeedSubscriber(this, uda("/changes"), tokens);
    }

    /** A verification of this store against its dataset topics. It needs the admin grant. */
    public VerifyRequest verify() {
        return new VerifyRequest(this, false, false);
    }

    /** A request to any route. The path starts at the hub's root, and is percent-encoded already. */
    public HubRequest request(String method, String path) {
        return new HubRequest(transport, method, path);
    }

    /** The path of a route of the Universal Data API on this store, such as {@code /jobs}. */
    public String uda(String path) {
        return "/uda/" + HubRequest.encode(store) + path;
    }

    /** The path of a route of Web of Data on this store, such as {@code /transactions}. */
    public String wod(String path) {
        return "/stores/" + HubRequest.encode(store) + path;
    }
}
