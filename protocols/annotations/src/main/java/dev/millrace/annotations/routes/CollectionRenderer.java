package dev.millrace.annotations.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.annotations.model.AnnotationDocument;
import dev.millrace.annotations.model.AnnotationModel;
import dev.millrace.annotations.model.JsonLdNodes;
import dev.millrace.annotations.store.AnnotationIds;
import dev.millrace.annotations.store.AnnotationReader;
import dev.millrace.annotations.store.PageRange;
import dev.millrace.annotations.store.StoredAnnotation;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Renders a list of annotations as a collection, or as the page of it that a request names. */
final class CollectionRenderer {
    static final int PAGE_SIZE = 100;
    static final Json CONTEXT = Json.of(List.of(AnnotationModel.W3C.context(), AnnotationModel.LDP_CONTEXT));
    static final List<String> TYPES = List.of("BasicContainer", "AnnotationCollection");

    private static final Set<String> PAGING = Set.of("page", "desc", "iris", PageCursor.PARAMETER);

    /** A list that can be read from any offset. */
    @FunctionalInterface
    interface PageLoader {
        AnnotationReader.AnnotationPage read(PageRange range);
    }

    private final AnnotationEndpoint endpoint;
    private final RequestContext call;
    private final String url;
    private final PageLoader source;
    private final boolean iris;
    private final boolean minimal;
    private final boolean preferred;

    /** {@code url} is the collection's, with the query that defines it. */
    CollectionRenderer(AnnotationEndpoint endpoint, RequestContext call, String url, PageLoader source) {
        this.endpoint = endpoint;
        this.call = call;
        this.url = url;
        this.source = source;
        Set<String> included = included(call);
        boolean wantsIris = included.contains("prefercontainediris");
        boolean wantsDescriptions = included.contains("prefercontaineddescriptions");
        if ((wantsIris && wantsDescriptions) || (flag("iris") && flag("desc"))) {
            throw Problem.invalid("a page holds IRIs or descriptions; ask for one of them");
        }
        this.iris = flag("iris") || (wantsIris && !flag("desc") && call.parameter("iris") == null);
        this.minimal = included.contains("preferminimalcontainer");
        this.preferred = minimal || wantsIris || wantsDescriptions;
    }

    /** The request's URL without its paging, so that every link keeps the query. */
    static String urlWithoutPaging(String url, RequestContext call) {
        StringJoiner query = new StringJoiner("&", url + "?", "").setEmptyValue(url);
        call.parameters().forEach((name, values) -> {
            if (!PAGING.contains(name)) {
                values.forEach(value -> query.add(AnnotationIds.encode(name) + "=" + AnnotationIds.encode(value)));
            }
        });
        return query.toString();
    }

    static int pageNumber(RequestContext call) {
        long page = call.integer("page", 0);
        if (page < 0 || page >= Integer.MAX_VALUE) {
            throw Problem.invalid(
                    "the parameter 'page' must be from 0 to " + (Integer.MAX_VALUE - 1) + ", not " + page);
        }
        return (int) page;
    }

    /** The page that a request names, or else the first. */
    static PageRange range(RequestContext call) {
        PageCursor after = PageCursor.of(call);
        return new PageRange(
                (long) pageNumber(call) * PAGE_SIZE,
                after == null
                        ? null
                        : new PostingQuery.PostingHit(after.number(), AnnotationIds.RESOURCE + after.name()),
                PAGE_SIZE);
    }

    static Json.Obj neighbours(long page, AnnotationReader.AnnotationPage listing, LongFunction<String> link) {
        return neighbours(page, listing.total(), cursor(listing), link);
    }

    private static @Nullable PageCursor cursor(AnnotationReader.AnnotationPage listing) {
        PostingQuery.PostingHit last = listing.next();
        return last == null ? null : new PageCursor(last.order(), last.id().substring(AnnotationIds.RESOURCE.length()));
    }

    static long lastPage(long total) {
        return Math.max(0, total - 1) / PAGE_SIZE;
    }

    /** The links to the previous and the next page. For a page past the end, the previous one is the last page. */
    static Json.Obj neighbours(long page, long total, @Nullable PageCursor next, LongFunction<String> link) {
        return Json.object(
                "prev", page == 0 ? null : link.apply(Math.min(page - 1, lastPage(total))),
                "next", next == null ? null : link.apply(page + 1) + next.query());
    }

    boolean isPageRequest() {
        return call.parameter("page") != null;
    }

    /** {@code description} is the collection's own members, in W3C terms. */
    AnnotationDocument render(Json.Obj description) {
        Json.Obj json = isPageRequest()
                ? JsonLdNodes.join(
                        Json.object(AnnotationDocument.CONTEXT, AnnotationModel.W3C.context()),
                        page(pageNumber(call), pageUrl(), source.read(range(call))))
                : collection(description);
        return new AnnotationDocument(AnnotationModel.W3C, json).convertCollectionTo(endpoint.model());
    }

    Reply headers(Reply reply) {
        return reply.header("Vary", "Accept, Prefer")
                .header("Content-Location", isPageRequest() ? pageUrl() : url)
                .header("Preference-Applied", preferred && !isPageRequest() ? "return=representation" : null);
    }

    /** A collection's context, id and types, followed by the other members of its description. */
    static Json.Obj head(@Nullable String url, Json.Obj description) {
        Set<Json> contexts = new LinkedHashSet<>(JsonLdNodes.list(CONTEXT));
        contexts.addAll(JsonLdNodes.values(description, AnnotationDocument.CONTEXT));
        Set<String> types = new LinkedHashSet<>(TYPES);
        JsonLdNodes.strings(description, "type")
                .forEach(type -> types.add(type.replace("ldp:", "").replace(AnnotationModel.LDP, "")));
        return JsonLdNodes.join(
                Json.object(AnnotationDocument.CONTEXT, contexts, "id", url, "type", types),
                JsonLdNodes.without(description, AnnotationDocument.CONTEXT, "type"));
    }

    private Json.Obj collection(Json.Obj description) {
        AnnotationReader.AnnotationPage first = source.read(PageRange.first(minimal ? 0 : PAGE_SIZE));
        return JsonLdNodes.join(
                head(url, description),
                Json.object(
                        "first",
                        minimal ? link(0) : page(0, link(0), first),
                        "last",
                        lastLink(first),
                        "total",
                        first.total()));
    }

    /** The same URL as the link from the page before it, for clients that compare the two. */
    private String lastLink(AnnotationReader.AnnotationPage first) {
        long last = lastPage(first.total());
        PageCursor after = last == 0 ? null : cursor(source.read(new PageRange(last * PAGE_SIZE - 1, null, 1)));
        return link(last) + (after == null ? "" : after.query());
    }

    private Json.Obj page(long page, String id, AnnotationReader.AnnotationPage listing) {
        List<Json> items = listing.items().stream()
                .map(stored ->
                        iris ? iri(stored) : endpoint.documentWithId(stored).asPageItem(endpoint.model()))
                .toList();
        Json.Obj head = Json.object("id", id, "type", "AnnotationPage", "partOf", url, "startIndex", page * PAGE_SIZE);
        // Elucidate writes an empty list as "as:items". Both keys give the same triple.
        Json.Obj content =
                Json.object("items", items, "as:items", items.isEmpty() ? Json.object("@list", items) : null);
        return JsonLdNodes.join(JsonLdNodes.join(head, neighbours(page, listing, this::link)), content);
    }

    private Json iri(StoredAnnotation stored) {
        return endpoint.model() == AnnotationModel.W3C
                ? Json.of(endpoint.url(stored))
                : Json.object("@id", endpoint.url(stored));
    }

    private String pageUrl() {
        PageCursor after = PageCursor.of(call);
        return link(pageNumber(call)) + (after == null ? "" : after.query());
    }

    private String link(long page) {
        return url + (url.contains("?") ? "&" : "?") + "page=" + page + (iris ? "&iris=1" : "&desc=1");
    }

    private boolean flag(String parameter) {
        String value = requireNonNullElse(call.parameter(parameter), "0");
        if (!value.matches("[01]|true|false")) {
            throw Problem.invalid(
                    "the parameter " + Problem.quote(parameter) + " must be 1 or 0, not " + Problem.quote(value));
        }
        return value.equals("1") || value.equals("true");
    }

    /**
     * The fragments, in lower case, of the IRIs that {@code Prefer} includes. Unlike LDP, this ignores their namespaces
     * and case.
     */
    private static Set<String> included(RequestContext call) {
        Set<String> included = new HashSet<>();
        for (String preference : String.join(",", call.headers("Prefer"))
                .toLowerCase(Locale.ROOT)
                .split(",")) {
            if (preference.replaceAll("[\\s\"]", "").startsWith("return=representation")) {
                Stream.of(preference.split(";"))
                        .filter(parameter -> parameter.strip().startsWith("include"))
                        .flatMap(parameter -> Stream.of(parameter.split("[\\s\"'=]+")))
                        .forEach(iri -> included.add(iri.substring(iri.indexOf('#') + 1)));
            }
        }
        return included;
    }
}
