package dev.millrace.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MeteredInput;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.TextInput;
import dev.millrace.schemas.json.WholeGzipInputStream;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.access.DatasetAuthorizer;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpRequest;

/** One request, as a handler sees it. Every accessor refuses a bad value with a {@link Problem} that names it. */
public final class RequestContext {
    private static final int TEXT_COPIES = 3;
    private static final int MAX_EMPTY_BODY_BYTES = 64;
    private static final long CONTEXT_COPIES = 3;

    private final RequestState state;
    private final RequestExecutor executor;
    private final ServerHttpRequest request;
    private final Map<String, String> variables;
    private final QueryParameters parameters;
    private final Caller caller;
    private final Spool body;
    private final Catalogue catalogue;
    private final Watermarks watermarks;
    private final Limits limits;
    private final DatasetAuthorizer authorizer;
    private final List<Json.Member> audited = new ArrayList<>(0);
    private @Nullable ReadBarrier readBarrier;

    public RequestContext(
            RequestState state,
            RequestExecutor executor,
            Map<String, String> variables,
            Spool body,
            Catalogue catalogue,
            Watermarks watermarks,
            Limits limits) {
        this.state = state;
        this.executor = executor;
        this.request = state.request();
        this.variables = variables;
        this.parameters = new QueryParameters(state.rawQuery());
        this.caller = state.caller();
        this.body = body;
        this.catalogue = catalogue;
        this.watermarks = watermarks;
        this.limits = limits;
        this.authorizer = new DatasetAuthorizer(catalogue, caller);
    }

    public String method() {
        return request.getMethod().name();
    }

    /** The path, still percent-encoded. */
    public String rawPath() {
        return state.rawPath();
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
        return state.remoteAddress();
    }

    /** Puts this request in the audit log, with this detail. A change that requires the grant admin is there anyway. */
    public void audit(String name, Object value) {
        audited.add(new Json.Member(name, Json.of(value)));
    }

    public List<Json.Member> audited() {
        return audited;
    }

    public @Nullable String header(String name) {
        return request.getHeaders().getFirst(name);
    }

    public List<String> headers(String name) {
        return request.getHeaders().getOrEmpty(name);
    }

    public Set<String> headerNames() {
        return request.getHeaders().headerNames();
    }

    /** Whether the caller is a job of a Millrace hub, which gets entities in the exact form. */
    public boolean isPeer() {
        return header(PeerHeader.NAME) != null;
    }

    public boolean headerFlag(String name) {
        return parseBoolean("the header " + name, header(name));
    }

    public Map<String, List<String>> parameters() {
        return parameters.all();
    }

    /** All values of a repeatable parameter. */
    public List<String> parameters(String name) {
        return parameters.list(name);
    }

    /** The one value under any of these spellings. An empty value counts as none, as clients send unset ones so. */
    public @Nullable String parameter(String... names) {
        return parameters.one(names);
    }

    /** Refuses parameters that would change the answer if this route knew them. {@code what} names the route. */
    public void refuse(String what, String... names) {
        parameters.refuse(what, names);
    }

    /** Refuses every other parameter, as a route that deletes must. */
    public void allowOnly(String... names) {
        parameters.allowOnly(names);
    }

    /** Refuses headers that would make the request conditional, on a route that cannot honour them. */
    public void refuseConditions() {
        for (String name : List.of("If-Match", "If-None-Match", "If-Unmodified-Since", DeletionLimit.HEADER)) {
            if (header(name) != null && !(name.equals("If-Match") && "*".equals(header(name)))) {
                throw Problem.invalid("this route cannot honour the header " + name + "; nothing was changed");
            }
        }
    }

    /** Refuses a body that says anything. Some clients always send {@code {}} or {@code null}. */
    public void refuseBody() {
        if (hasBody()
                && (body.length() > MAX_EMPTY_BODY_BYTES
                        || !new String(bytes(MAX_EMPTY_BODY_BYTES + 1), UTF_8)
                                .matches("\\s*(\\{\\s*}|null|\"\")?\\s*"))) {
            throw Problem.invalid("this request takes no body, and would not be limited by it; nothing was changed");
        }
    }

    public String requiredParameter(String name) {
        String value = parameter(name);
        if (value == null) {
            throw Problem.invalid("the parameter " + Problem.quote(name) + " is missing");
        }
        return value;
    }

    public boolean flag(String name) {
        return parameters.all().containsKey(name)
                && parseBoolean("the parameter " + Problem.quote(name), parameter(name));
    }

    private static boolean parseBoolean(String what, @Nullable String value) {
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

    /** The page size, as either JSON protocol spells it. None, zero or less means all, which is {@link Long#MAX_VALUE}. */
    public long pageSize() {
        return Math.min(limit("limit"), limit("take"));
    }

    /** The continuation token, as either JSON protocol spells it. */
    public @Nullable String token() {
        return parameter("since", "from", "nextdata", "token");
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

    /** The offered media type that {@code Accept} prefers, or the first if it accepts none. */
    public String negotiate(String... offered) {
        return ContentNegotiation.choose(headers("Accept"), offered);
    }

    public boolean hasBody() {
        return body.length() > 0;
    }

    /** For work that goes on after the handler has returned. */
    public RequestExecutor executor() {
        return executor;
    }

    /** The body as it was sent, for a caller that copies it to another spool. Every other way to read it counts its memory. */
    public InputStream unmeteredBody() {
        return body.open();
    }

    /** The body as a stream of entities. Like the other forms, it can be read again until the handler returns. */
    public JsonInput entities() {
        return MeteredInput.entities(body.open(), limits);
    }

    /** The body as one JSON value, within the limits of one entity. */
    public Json json() {
        return MeteredInput.document(body.open(), limits);
    }

    /** The body as text, within the size limit of one entity. Its parser must charge for what it builds. */
    public String text() {
        try (InputStream text = MeteredInput.stream(TextInput.utf8(body.open(), limits), TEXT_COPIES)) {
            byte[] bytes = text.readNBytes(limits.entityBytes());
            if (text.read() >= 0) {
                throw limits.entityTooLarge();
            }
            return new String(bytes, UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The first bytes of the body, decompressed if {@code Content-Encoding} says gzip. */
    public byte[] bytes(int max) {
        boolean zipped = requireNonNullElse(header("Content-Encoding"), "")
                .toLowerCase(Locale.ROOT)
                .endsWith("gzip");
        try (InputStream sent = body.open();
                InputStream in = MeteredInput.stream(zipped ? new WholeGzipInputStream(sent) : sent, TEXT_COPIES)) {
            return in.readNBytes(max);
        } catch (ZipException | EOFException damaged) {
            throw Problem.invalid("the gzip data is damaged or cut short");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Json.Obj jsonObject() {
        return json().asObject("body");
    }

    public Limits limits() {
        return limits;
    }

    /** The barrier of this request: every write acknowledged before it began, unless it said {@code consistency=eventual}. */
    public ReadBarrier readBarrier() {
        if (readBarrier == null) {
            readBarrier = eventual() ? ReadBarrier.EVENTUAL : watermarks.barrier();
        }
        return readBarrier;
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

    /** The store in {@code {store}}, if the caller may know of it. */
    public Store store() {
        return authorizer.store(storeName());
    }

    /** The dataset in {@code {dataset}}, if the caller has the grant. */
    public Dataset dataset(Action action) {
        return dataset(path("dataset"), action);
    }

    public Dataset dataset(String name, Action action) {
        return authorizer.dataset(storeName(), name, action);
    }

    /** See {@link DatasetAuthorizer#readable}. */
    public List<Dataset> readable(Store store) {
        return authorizer.readable(store);
    }

    /** See {@link DatasetAuthorizer#readableIds}. */
    public ReadScope scope(List<Store> stores, List<String> only) {
        return new ReadScope(stores, authorizer.readableIds(stores, only), readBarrier());
    }

    /** The context in which a body for this store is read. */
    public Context context(Store store) {
        return MeteredInput.entities(new Context(store.defaultNamespace(), limits()));
    }

    /**
     * The URI of a name in a query, where the prefixes of the store's own output count too. In angle brackets it may be a
     * URI of any scheme.
     */
    public String uri(Store store, String name) {
        Context context =
                new Context(store.defaultNamespace(), limits(), prefix -> authorizer.namespace(store, prefix));
        boolean bracketed = name.length() > 2 && name.startsWith("<") && name.endsWith(">");
        String uri = bracketed ? context.idOfAnyScheme(name.substring(1, name.length() - 1)) : context.id(name);
        MemoryLease.hold(Footprint.ofText(uri));
        return uri;
    }

    /** How to write entities of these datasets: with their prefixes, unless the request said {@code expand=true}. */
    public Rendering rendering(Rendering.Format format, Store store, long... datasets) {
        Rendering rendering = flag("exact") || isPeer()
                ? Rendering.expanded(Rendering.Format.EXACT)
                : flag("expand")
                        ? Rendering.expanded(format)
                        : catalogue.namespaces().rendering(format, store, datasets);
        MemoryLease.hold(CONTEXT_COPIES * rendering.prefixes().declarationBytes());
        return flag("etags") ? rendering.withEtags() : rendering;
    }
}
