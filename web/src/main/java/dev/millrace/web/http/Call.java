package dev.millrace.web.http;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Namespaces;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Ends;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.views.Scope;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.io.InputStream;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpRequest;

/** One request, as a handler sees it. Every accessor refuses a bad value with a {@link Problem} that names it. */
public final class Call {
    private final Platform platform;
    private final ServerHttpRequest request;
    private final String rawPath;
    private final Map<String, String> variables;
    private final Map<String, List<String>> parameters;
    private final Caller caller;
    private final Spool body;
    private final List<Json.Member> audited = new ArrayList<>(0);
    private @Nullable Ends ends;

    Call(
            Platform platform,
            ServerHttpRequest request,
            String rawPath,
            String rawQuery,
            Map<String, String> variables,
            Caller caller,
            Spool body) {
        this.platform = platform;
        this.request = request;
        this.rawPath = rawPath;
        this.variables = variables;
        this.parameters = PercentCoding.parameters(rawQuery);
        this.caller = caller;
        this.body = body;
    }

    public String method() {
        return request.getMethod().name();
    }

    /** The path, still percent-encoded. */
    public String rawPath() {
        return rawPath;
    }

    /** A variable of the route's pattern. */
    public String path(String variable) {
        return requireNonNull(variables.get(variable), variable);
    }

    public Caller caller() {
        return caller;
    }

    /** The address of whoever is connected, which may be a proxy. */
    public String remoteAddress() {
        return Exchange.remoteAddress(request);
    }

    /** Puts this request in the audit log, with this detail. A change that requires the grant admin is there anyway. */
    public void audit(String name, Object value) {
        audited.add(new Json.Member(name, Json.of(value)));
    }

    List<Json.Member> audited() {
        return audited;
    }

    public @Nullable String header(String name) {
        return request.getHeaders().getFirst(name);
    }

    public List<String> headers(String name) {
        return request.getHeaders().getOrEmpty(name);
    }

    public boolean headerFlag(String name) {
        return truth("the header " + name, header(name));
    }

    public Map<String, List<String>> parameters() {
        return Collections.unmodifiableMap(parameters);
    }

    /** All values of a repeatable parameter. */
    public List<String> parameters(String name) {
        return parameters.getOrDefault(name, List.of()).stream()
                .filter(value -> !value.isEmpty())
                .toList();
    }

    /** The first value under any of these spellings. An empty value counts as none, as clients send unset ones so. */
    public @Nullable String parameter(String... names) {
        for (String name : names) {
            for (String value : parameters.getOrDefault(name, List.of())) {
                if (!value.isEmpty()) {
                    return value;
                }
            }
        }
        return null;
    }

    public String requiredParameter(String name) {
        String value = parameter(name);
        if (value == null) {
            throw Problem.invalid("the parameter " + Problem.quote(name) + " is missing");
        }
        return value;
    }

    public boolean flag(String name) {
        return parameters.containsKey(name) && truth("the parameter " + Problem.quote(name), parameter(name));
    }

    private static boolean truth(String what, @Nullable String value) {
        if (value != null && !value.equalsIgnoreCase("true") && !value.equalsIgnoreCase("false")) {
            throw Problem.invalid(what + " must be true or false, not " + Problem.quote(value));
        }
        return Boolean.parseBoolean(value);
    }

    public long integer(String name, long absent) {
        String value = parameter(name);
        try {
            return value == null ? absent : Long.parseLong(value);
        } catch (NumberFormatException e) {
            throw Problem.invalid("the parameter " + Problem.quote(name) + " must be a whole number, not "
                    + Problem.quote(requireNonNull(value)));
        }
    }

    /** A page size. None, zero or less means all, which is {@link Long#MAX_VALUE}. */
    public long limit(String name) {
        long limit = integer(name, 0);
        return limit > 0 ? limit : Long.MAX_VALUE;
    }

    public @Nullable Instant instant(String name) {
        String value = parameter(name);
        try {
            // The plus of an offset that was not percent-encoded arrives as a space.
            return value == null
                    ? null
                    : OffsetDateTime.parse(value.replace(' ', '+')).toInstant();
        } catch (DateTimeParseException e) {
            throw Problem.invalid("the parameter " + Problem.quote(name)
                    + " must be a time such as 2026-01-31T12:00:00Z, not " + Problem.quote(requireNonNull(value)));
        }
    }

    /** The offered media type that {@code Accept} likes best. The first is the answer where it likes none. */
    public String negotiate(String... offered) {
        String accept = header("Accept");
        if (accept == null || accept.equals("*/*") || accept.equals(offered[0])) {
            return offered[0];
        }
        try {
            List<MediaType> accepted = MediaType.parseMediaTypes(headers("Accept"));
            String best = offered[0];
            double bestRank = 0;
            for (String offer : offered) {
                double rank = rank(MediaType.valueOf(offer), accepted);
                if (rank > bestRank) {
                    best = offer;
                    bestRank = rank;
                }
            }
            return best;
        } catch (InvalidMediaTypeException e) {
            return offered[0];
        }
    }

    /** The quality of the most specific range that covers the type; among equals, a named type beats a wildcard. */
    private static double rank(MediaType type, List<MediaType> accepted) {
        return accepted.stream()
                .filter(range -> range.includes(type))
                .max(Comparator.comparing(MediaType::isConcrete).thenComparing(range -> !range.isWildcardType()))
                .map(range -> range.getQualityValue() * (range.isConcrete() ? 1.0001 : 1))
                .orElse(0.0);
    }

    public boolean hasBody() {
        return body.length() > 0;
    }

    /** The length of the body as it was sent. */
    public long bodyLength() {
        return body.length();
    }

    /** The body as it was sent, from its start. It can be read again until the handler returns. */
    public InputStream body() {
        return body.open();
    }

    /** The body as one JSON value, within the limits of one entity. */
    public Json json() {
        return JsonInput.parse(body(), limits());
    }

    public Json.Obj jsonObject() {
        return json().asObject("body");
    }

    public Limits limits() {
        return platform.settings().limits();
    }

    /** The barrier of this request: every write acknowledged before it began, unless it said {@code consistency=eventual}. */
    public Ends ends() {
        if (ends == null) {
            ends = eventual() ? Ends.EVENTUAL : platform.watermarks().now();
        }
        return ends;
    }

    public boolean eventual() {
        String consistency = parameter("consistency");
        if (consistency != null && !consistency.equals("eventual") && !consistency.equals("strong")) {
            throw Problem.invalid(
                    "the parameter 'consistency' must be strong or eventual, not " + Problem.quote(consistency));
        }
        return "eventual".equals(consistency);
    }

    /** The name in {@code {store}}, or that of the default store. */
    public String storeName() {
        return variables.getOrDefault("store", Store.DEFAULT);
    }

    /** A caller with no grant in the store is refused whether or not it exists. */
    public Store store() {
        String name = storeName();
        if (!name.equals(Store.DEFAULT) && !caller.reaches(name)) {
            caller.require(Action.READ, name, Caller.ALL);
        }
        return platform.catalogue().stores().get(name);
    }

    /** The dataset in {@code {dataset}}. A caller without the grant is refused whether or not it exists. */
    public Dataset dataset(Action action) {
        return dataset(path("dataset"), action);
    }

    public Dataset dataset(String name, Action action) {
        caller.require(action, storeName(), name);
        if (name.equals(Dataset.CORE) && action != Action.READ) {
            throw Problem.invalid(
                    "the dataset " + Problem.quote(name) + " is the hub's own list of datasets, and can only be read");
        }
        return platform.catalogue().stores().get(store(), name);
    }

    /** The datasets of a store that the caller may read, in the order of their creation. */
    public List<Dataset> readable(Store store) {
        List<Dataset> all = platform.catalogue().stores().datasets(store);
        return caller.may(Action.READ, store.name(), Caller.ALL)
                ? all
                : all.stream()
                        .filter(dataset -> caller.may(Action.READ, store.name(), dataset.name()))
                        .toList();
    }

    /**
     * What the caller may read of these stores.
     *
     * @param only names of datasets or URIs of their entities; none means all
     */
    public Scope scope(List<Store> stores, List<String> only) {
        if (only.isEmpty()
                && stores.size() == 1
                && caller.may(Action.READ, stores.get(0).name(), Caller.ALL)) {
            return new Scope(stores, platform.catalogue().stores().datasetIds(stores.get(0)), ends());
        }
        List<Dataset> readable =
                stores.stream().flatMap(store -> readable(store).stream()).toList();
        List<Dataset> chosen = only.isEmpty()
                ? readable
                : only.stream().flatMap(name -> named(readable, name).stream()).toList();
        return new Scope(
                stores,
                chosen.stream().mapToLong(Dataset::id).sorted().distinct().toArray(),
                ends());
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

    /** The context in which a body for this store is read. */
    public Context context(Store store) {
        return new Context(store.defaultNamespace(), limits());
    }

    /**
     * The URI of a name in a query, where the prefixes of the store's own output count too. In angle brackets it may be a
     * URI of any scheme.
     */
    public String uri(Store store, String name) {
        Context context = new Context(store.defaultNamespace(), limits(), prefix -> expansion(store, prefix));
        boolean bracketed = name.length() > 2 && name.startsWith("<") && name.endsWith(">");
        return bracketed ? context.idOfAnyScheme(name.substring(1, name.length() - 1)) : context.id(name);
    }

    /** A prefix that only unreadable datasets use is unknown, or an error message would give its namespace away. */
    private @Nullable String expansion(Store store, String prefix) {
        Namespaces namespaces = platform.catalogue().namespaces();
        String namespace = namespaces.expansion(store, prefix);
        boolean known = namespace == null
                || caller.may(Action.READ, store.name(), Caller.ALL)
                || Namespaces.RESERVED.prefixByNamespace().containsKey(namespace)
                || readable(store).stream()
                        .anyMatch(dataset ->
                                namespaces.of(dataset.id()).prefixByNamespace().containsKey(namespace));
        return known ? namespace : null;
    }

    /** How to write entities of these datasets: with their prefixes, unless the request said {@code expand=true}. */
    public Rendering rendering(Rendering.Format format, Store store, long... datasets) {
        if (flag("exact")) {
            return Rendering.expanded(Rendering.Format.EXACT);
        }
        return flag("expand")
                ? Rendering.expanded(format)
                : platform.catalogue().namespaces().rendering(format, store, datasets);
    }
}
