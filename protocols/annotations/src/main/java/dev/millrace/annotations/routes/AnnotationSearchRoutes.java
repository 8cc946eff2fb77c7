package dev.millrace.annotations.routes;

import dev.millrace.annotations.model.AnnotationDocument;
import dev.millrace.annotations.model.AnnotationModel;
import dev.millrace.annotations.model.AnnotationTimes;
import dev.millrace.annotations.model.JsonLdNodes;
import dev.millrace.annotations.model.MediaFragments;
import dev.millrace.annotations.model.ResourceRole;
import dev.millrace.annotations.store.AnnotationIds;
import dev.millrace.annotations.store.AnnotationIndexTerms;
import dev.millrace.annotations.store.AnnotationReader;
import dev.millrace.annotations.store.AnnotationStore;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.BlockingHandler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Searches and statistics. */
public final class AnnotationSearchRoutes {
    private static final PostingQuery EVERYTHING = new PostingQuery(List.of());

    private final AnnotationStore store;
    private final AnnotationEndpoint endpoint;

    public AnnotationSearchRoutes(AnnotationStore store, AnnotationEndpoint endpoint) {
        this.store = store;
        this.endpoint = endpoint;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        Map<String, Function<RequestContext, PostingQuery>> searches = new LinkedHashMap<>();
        searches.put("", AnnotationSearchRoutes::combined);
        searches.put("/temporal", AnnotationSearchRoutes::byTime);
        AnnotationIndexTerms.AGENTS.forEach(agent -> searches.put("/" + agent, call -> byAgent(call, agent)));
        RouterFunctions.Builder routes = RouterFunctions.route();
        for (ResourceRole role : ResourceRole.values()) {
            searches.put("/" + role.key(), call -> byLink(call, role));
            routes.GET(
                    endpoint.path() + "services/stats/" + role.key(),
                    handlers.blocking(call -> statistics(call, role)));
        }
        searches.forEach((name, query) ->
                routes.GET(endpoint.path() + "services/search" + name, handlers.blocking(search(name, query))));
        return routes.build();
    }

    private BlockingHandler search(String name, Function<RequestContext, PostingQuery> query) {
        return call -> {
            PostingQuery lookup = query.apply(call);
            AnnotationReader reader = store.read(call);
            String url = CollectionRenderer.urlWithoutPaging(endpoint.url() + "services/search" + name, call);
            CollectionRenderer renderer =
                    new CollectionRenderer(endpoint, call, url, range -> reader.search(lookup, range));
            return renderer.headers(endpoint.reply(call, renderer.render(Json.Obj.EMPTY)))
                    .header("Allow", "GET,HEAD");
        };
    }

    private static PostingQuery byLink(RequestContext call, ResourceRole role) {
        List<String> tags = AnnotationIndexTerms.AGENTS.stream()
                .flatMap(agent -> call.parameters(agent).stream().map(iri -> AnnotationIndexTerms.agentTag(agent, iri)))
                .toList();
        List<String> fields = choices(call, "fields", AnnotationIndexTerms.FIELDS);
        return EVERYTHING.and(AnnotationIndexTerms.links(
                role,
                fields,
                call.requiredParameter("value"),
                !call.flag("strict"),
                new Postings.PostingRow(tags, regions(call))));
    }

    private static PostingQuery byAgent(RequestContext call, String agent) {
        List<String> levels = choices(call, "levels", AnnotationIndexTerms.LEVELS);
        List<String> fields = choices(call, "type", AnnotationIndexTerms.AGENT_FIELDS);
        String value = call.requiredParameter("value");
        return EVERYTHING.and(levels.stream()
                .flatMap(level -> fields.stream().map(field -> AnnotationIndexTerms.agent(agent, level, field, value)))
                .map(term -> new PostingQuery.TermMatch(term, !call.flag("strict"), term, Postings.PostingRow.PLAIN))
                .toList());
    }

    private static PostingQuery byTime(RequestContext call) {
        List<String> levels = choices(call, "levels", AnnotationIndexTerms.LEVELS);
        List<String> types = choices(call, "types", AnnotationIndexTerms.TIMES);
        Instant since =
                parsed("since", call.requiredParameter("since"), AnnotationTimes::parse, "2026-01-31T12:00:00Z");
        return new PostingQuery(types.stream()
                .map(type -> levels.stream()
                        .map(level -> AnnotationIndexTerms.since(type, level, since))
                        .toList())
                .toList());
    }

    /** All parameters must match. A repeated parameter matches if any of its values does. */
    private static PostingQuery combined(RequestContext call) {
        Postings.PostingRow region = new Postings.PostingRow(List.of(), regions(call));
        boolean prefix = call.parameter("strict") != null && !call.flag("strict");
        if (!region.boxes().isEmpty()) {
            call.requiredParameter("target");
        }
        List<List<PostingQuery.TermMatch>> clauses = new ArrayList<>(List.of(
                clause(
                        call,
                        "target",
                        target ->
                                AnnotationIndexTerms.links(
                                        ResourceRole.TARGET, AnnotationIndexTerms.FIELDS, target, prefix, region)
                                        .stream()),
                clause(
                        call,
                        "motivation",
                        name -> Stream.of(PostingQuery.TermMatch.exactly(AnnotationIndexTerms.motivation(name)))),
                clause(
                        call,
                        "container",
                        name -> Stream.of(
                                PostingQuery.TermMatch.exactly(AnnotationIndexTerms.container(containerPath(name))))),
                clause(
                        call,
                        "creator",
                        value -> AnnotationIndexTerms.AGENT_FIELDS.stream()
                                .map(field -> PostingQuery.TermMatch.exactly(
                                        AnnotationIndexTerms.agent("creator", "annotation", field, value))))));
        clauses.removeIf(List::isEmpty);
        List<List<PostingQuery.TermMatch>> words =
                AnnotationIndexTerms.words(String.join(" ", call.parameters("q")), call.flag("prefix"));
        clauses.addAll(words);
        if (words.isEmpty() && call.parameter("q") != null) {
            // Text with no word in it finds nothing.
            clauses.add(List.of());
        }
        if (clauses.isEmpty()) {
            throw Problem.invalid(
                    "a search takes some of the parameters 'target', 'motivation', 'creator', 'container' and 'q'");
        }
        return new PostingQuery(clauses);
    }

    private static List<PostingQuery.TermMatch> clause(
            RequestContext call, String name, Function<String, Stream<PostingQuery.TermMatch>> matches) {
        return call.parameters(name).stream().flatMap(matches).toList();
    }

    /** Accepts a container's name or its URL. */
    private static String containerPath(String given) {
        String name = given.replaceFirst("/$", "");
        return (name.contains("://") ? name.substring(name.lastIndexOf('/') + 1) : AnnotationIds.encode(name)) + "/";
    }

    private Reply statistics(RequestContext call, ResourceRole role) {
        List<String> fields = choices(call, "field", AnnotationIndexTerms.FIELDS);
        if (fields.size() > 1) {
            throw Problem.invalid("the parameter 'field' takes one of id and source");
        }
        long page = CollectionRenderer.pageNumber(call);
        List<Map.Entry<String, Long>> counts = store.read(call).statistics(role, fields.get(0));
        PageCursor after = PageCursor.of(call);
        List<Map.Entry<String, Long>> rest = (after == null
                        ? counts.stream().skip(page * CollectionRenderer.PAGE_SIZE)
                        : counts.stream()
                                .dropWhile(count -> AnnotationReader.STATISTICS_ORDER.compare(
                                                count, Map.entry(after.name(), after.number()))
                                        <= 0))
                .limit(CollectionRenderer.PAGE_SIZE + 1)
                .toList();
        Map.Entry<String, Long> last =
                rest.size() > CollectionRenderer.PAGE_SIZE ? rest.get(CollectionRenderer.PAGE_SIZE - 1) : null;
        String url = CollectionRenderer.urlWithoutPaging(endpoint.url() + "services/stats/" + role.key(), call);
        Json.Obj json = Json.object(
                AnnotationDocument.CONTEXT,
                AnnotationModel.W3C.context(),
                "startIndex",
                page * CollectionRenderer.PAGE_SIZE,
                "items",
                rest.stream()
                        .limit(CollectionRenderer.PAGE_SIZE)
                        .map(this::count)
                        .toList());
        json = JsonLdNodes.join(
                json,
                CollectionRenderer.neighbours(
                        page,
                        counts.size(),
                        last == null ? null : new PageCursor(last.getValue(), last.getKey()),
                        other -> url + "&page=" + other));
        return endpoint.reply(
                        call, new AnnotationDocument(AnnotationModel.W3C, json).convertCollectionTo(endpoint.model()))
                .header("Vary", "Accept");
    }

    private Json.Obj count(Map.Entry<String, Long> count) {
        return AnnotationDocument.of(
                        Json.object("value", count.getKey(), "total", count.getValue()), AnnotationModel.W3C)
                .asPageItem(endpoint.model());
    }

    private static List<Postings.BoundingBox> regions(RequestContext call) {
        return Stream.concat(
                        call.parameters("xywh").stream()
                                .map(value -> parsed(
                                        "xywh",
                                        value,
                                        MediaFragments::parseSpatial,
                                        "10,20,300,400 or percent:0,0,50,50")),
                        call.parameters("t").stream()
                                .map(value ->
                                        parsed("t", value, MediaFragments::parseTemporal, "10,20.5 or npt:0:01:30,")))
                .toList();
    }

    private static <T> T parsed(String name, String value, Function<String, @Nullable T> parse, String example) {
        T parsed = parse.apply(value);
        if (parsed == null) {
            throw Problem.invalid("the parameter " + Problem.quote(name) + " must be like " + example + ", not "
                    + Problem.quote(value));
        }
        return parsed;
    }

    /** The values of a required parameter that is repeated or separated by commas. */
    private static List<String> choices(RequestContext call, String name, List<String> allowed) {
        call.requiredParameter(name);
        List<String> chosen = Stream.of(String.join(",", call.parameters(name)).split(",", -1))
                .map(value -> value.strip().toLowerCase(Locale.ROOT))
                .distinct()
                .toList();
        for (String value : chosen) {
            if (!allowed.contains(value)) {
                throw Problem.invalid("the parameter " + Problem.quote(name) + " takes " + String.join(", ", allowed)
                        + ", not " + Problem.quote(value));
            }
        }
        return chosen;
    }
}
