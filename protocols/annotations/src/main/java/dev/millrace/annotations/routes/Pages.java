package dev.millrace.annotations.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.annotations.model.Document;
import dev.millrace.annotations.model.Model;
import dev.millrace.annotations.model.Nodes;
import dev.millrace.annotations.store.Ids;
import dev.millrace.annotations.store.Reading;
import dev.millrace.annotations.store.Stored;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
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
final class Pages {
    static final int SIZE = 100;
    static final Json CONTEXT = Json.of(List.of(Model.W3C.context(), Model.LDP_CONTEXT));
    static final List<String> TYPES = List.of("BasicContainer", "AnnotationCollection");

    private static final Set<String> PAGING = Set.of("page", "desc", "iris");

    /** A list that can be read from any offset. */
    @FunctionalInterface
    interface Source {
        Reading.Listing read(long offset, int limit);
    }

    private final Face face;
    private final Call call;
    private final String url;
    private final Source source;
    private final boolean iris;
    private final boolean minimal;
    private final boolean preferred;

    /** {@code url} is the collection's, with the query that defines it. */
    Pages(Face face, Call call, String url, Source source) {
        this.face = face;
        this.call = call;
        this.url = url;
        this.source = source;
        Set<String> included = included(call);
        boolean wantsIris = included.contains("prefercontainediris");
        boolean wantsDescriptions = included.contains("prefercontaineddescriptions");
        if ((wantsIris && wantsDescriptions) || (on("iris") && on("desc"))) {
            throw Problem.invalid("a page holds IRIs or descriptions; ask for one of them");
        }
        this.iris = on("iris") || (wantsIris && !on("desc") && call.parameter("iris") == null);
        this.minimal = included.contains("preferminimalcontainer");
        this.preferred = minimal || wantsIris || wantsDescriptions;
    }

    /** The request's URL without its paging, so that every link keeps the query. */
    static String query(String url, Call call) {
        StringJoiner query = new StringJoiner("&", url + "?", "").setEmptyValue(url);
        call.parameters().forEach((name, values) -> {
            if (!PAGING.contains(name)) {
                values.forEach(value -> query.add(Ids.encode(name) + "=" + Ids.encode(value)));
            }
        });
        return query.toString();
    }

    static int number(Call call) {
        long page = call.integer("page", 0);
        if (page < 0 || page >= Integer.MAX_VALUE) {
            throw Problem.invalid(
                    "the parameter 'page' must be from 0 to " + (Integer.MAX_VALUE - 1) + ", not " + page);
        }
        return (int) page;
    }

    static long last(long total) {
        return Math.max(0, total - 1) / SIZE;
    }

    /** The links to the previous and the next page. For a page past the end, the previous one is the last page. */
    static Json.Obj neighbours(long page, long total, LongFunction<String> link) {
        return Json.object(
                "prev", page == 0 ? null : link.apply(Math.min(page - 1, last(total))),
                "next", page < last(total) ? link.apply(page + 1) : null);
    }

    boolean onePage() {
        return call.parameter("page") != null;
    }

    /** {@code description} is the collection's own members, in W3C terms. */
    Document render(Json.Obj description) {
        Json.Obj json = onePage()
                ? Nodes.join(
                        Json.object(Document.CONTEXT, Model.W3C.context()),
                        page(number(call), source.read((long) number(call) * SIZE, SIZE)))
                : collection(description);
        return new Document(Model.W3C, json).collectionIn(face.model());
    }

    Reply headers(Reply reply) {
        return reply.header("Vary", "Accept, Prefer")
                .header("Content-Location", onePage() ? link(number(call)) : url)
                .header("Preference-Applied", preferred && !onePage() ? "return=representation" : null);
    }

    /** A collection's context, id and types, followed by the other members of its description. */
    static Json.Obj head(@Nullable String url, Json.Obj description) {
        Set<Json> contexts = new LinkedHashSet<>(Nodes.list(CONTEXT));
        contexts.addAll(Nodes.values(description, Document.CONTEXT));
        Set<String> types = new LinkedHashSet<>(TYPES);
        Nodes.strings(description, "type")
                .forEach(type -> types.add(type.replace("ldp:", "").replace(Model.LDP, "")));
        return Nodes.join(
                Json.object(Document.CONTEXT, contexts, "id", url, "type", types),
                Nodes.without(description, Document.CONTEXT, "type"));
    }

    private Json.Obj collection(Json.Obj description) {
        Reading.Listing first = source.read(0, minimal ? 0 : SIZE);
        return Nodes.join(
                head(url, description),
                Json.object(
                        "first",
                        minimal ? link(0) : page(0, first),
                        "last",
                        link(last(first.total())),
                        "total",
                        first.total()));
    }

    private Json.Obj page(long page, Reading.Listing listing) {
        List<Json> items = listing.items().stream()
                .map(stored -> iris ? iri(stored) : face.identified(stored).item(face.model()))
                .toList();
        Json.Obj head =
                Json.object("id", link(page), "type", "AnnotationPage", "partOf", url, "startIndex", page * SIZE);
        // Elucidate writes an empty list as "as:items". Both keys give the same triple.
        Json.Obj content =
                Json.object("items", items, "as:items", items.isEmpty() ? Json.object("@list", items) : null);
        return Nodes.join(Nodes.join(head, neighbours(page, listing.total(), this::link)), content);
    }

    private Json iri(Stored stored) {
        return face.model() == Model.W3C ? Json.of(face.url(stored)) : Json.object("@id", face.url(stored));
    }

    private String link(long page) {
        return url + (url.contains("?") ? "&" : "?") + "page=" + page + (iris ? "&iris=1" : "&desc=1");
    }

    private boolean on(String parameter) {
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
    private static Set<String> included(Call call) {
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
