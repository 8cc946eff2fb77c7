package dev.millrace.annotations.routes;

import dev.millrace.annotations.model.Document;
import dev.millrace.annotations.model.MediaFragments;
import dev.millrace.annotations.model.Model;
import dev.millrace.annotations.model.Nodes;
import dev.millrace.annotations.model.Role;
import dev.millrace.annotations.model.Times;
import dev.millrace.annotations.store.Ids;
import dev.millrace.annotations.store.IndexTerms;
import dev.millrace.annotations.store.Reading;
import dev.millrace.annotations.store.Storage;
import dev.millrace.platform.views.Lookup;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Handler;
import dev.millrace.web.http.Reply;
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
public final class SearchRoutes {
    private static final Lookup EVERYTHING = new Lookup(List.of());
    private static final int MOST_WORDS = 32;

    private final Storage storage;
    private final Face face;

    public SearchRoutes(Storage storage, Face face) {
        this.storage = storage;
        this.face = face;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        Map<String, Function<Call, Lookup>> searches = new LinkedHashMap<>();
        searches.put("", SearchRoutes::combined);
        searches.put("/temporal", SearchRoutes::byTime);
        IndexTerms.AGENTS.forEach(agent -> searches.put("/" + agent, call -> byAgent(call, agent)));
        RouterFunctions.Builder routes = RouterFunctions.route();
        for (Role role : Role.values()) {
            searches.put("/" + role.key(), call -> byLink(call, role));
            routes.GET(face.path() + "services/stats/" + role.key(), handlers.blocking(call -> statistics(call, role)));
        }
        searches.forEach((name, question) ->
                routes.GET(face.path() + "services/search" + name, handlers.blocking(search(name, question))));
        return routes.build();
    }

    private Handler search(String name, Function<Call, Lookup> question) {
        return call -> {
            Lookup lookup = question.apply(call);
            Reading reading = storage.read(call);
            String url = Pages.query(face.url() + "services/search" + name, call);
            Pages pages = new Pages(face, call, url, (offset, limit) -> reading.search(lookup, offset, limit));
            return pages.headers(face.reply(call, pages.render(Json.Obj.EMPTY))).header("Allow", "GET,HEAD");
        };
    }

    private static Lookup byLink(Call call, Role role) {
        List<String> tags = IndexTerms.AGENTS.stream()
                .flatMap(agent -> call.parameters(agent).stream().map(iri -> IndexTerms.agentTag(agent, iri)))
                .toList();
        List<String> fields = choices(call, "fields", IndexTerms.FIELDS);
        return EVERYTHING.and(IndexTerms.links(
                role,
                fields,
                call.requiredParameter("value"),
                !call.flag("strict"),
                new Postings.Row(tags, regions(call))));
    }

    private static Lookup byAgent(Call call, String agent) {
        List<String> levels = choices(call, "levels", IndexTerms.LEVELS);
        List<String> fields = choices(call, "type", IndexTerms.AGENT_FIELDS);
        String value = call.requiredParameter("value");
        return EVERYTHING.and(levels.stream()
                .flatMap(level -> fields.stream().map(field -> IndexTerms.agent(agent, level, field, value)))
                .map(term -> new Lookup.Match(term, !call.flag("strict"), term, Postings.Row.PLAIN))
                .toList());
    }

    private static Lookup byTime(Call call) {
        List<String> levels = choices(call, "levels", IndexTerms.LEVELS);
        List<String> types = choices(call, "types", IndexTerms.TIMES);
        Instant since = parsed("since", call.requiredParameter("since"), Times::parse, "2026-01-31T12:00:00Z");
        return new Lookup(types.stream()
                .map(type -> levels.stream()
                        .map(level -> IndexTerms.since(type, level, since))
                        .toList())
                .toList());
    }

    /** All parameters must match. A repeated parameter matches if any of its values does. */
    private static Lookup combined(Call call) {
        Postings.Row region = new Postings.Row(List.of(), regions(call));
        boolean prefix = call.parameter("strict") != null && !call.flag("strict");
        if (!region.boxes().isEmpty()) {
            call.requiredParameter("target");
        }
        List<List<Lookup.Match>> clauses = new ArrayList<>(List.of(
                clause(
                        call,
                        "target",
                        target -> IndexTerms.links(Role.TARGET, IndexTerms.FIELDS, target, prefix, region).stream()),
                clause(call, "motivation", name -> Stream.of(Lookup.Match.exactly(IndexTerms.motivation(name)))),
                clause(
                        call,
                        "container",
                        name -> Stream.of(Lookup.Match.exactly(IndexTerms.container(containerPath(name))))),
                clause(
                        call,
                        "creator",
                        value -> IndexTerms.AGENT_FIELDS.stream()
                                .map(field -> Lookup.Match.exactly(
                                        IndexTerms.agent("creator", "annotation", field, value))))));
        clauses.removeIf(List::isEmpty);
        List<String> words = IndexTerms.words(String.join(" ", call.parameters("q")));
        if (words.size() > MOST_WORDS) {
            throw Problem.invalid("the parameter 'q' takes at most " + MOST_WORDS + " words");
        }
        words.forEach(word -> clauses.add(List.of(Lookup.Match.exactly(word))));
        if (words.isEmpty() && call.parameter("q") != null) {
            // Text with no word in it finds nothing.
            clauses.add(List.of());
        }
        if (clauses.isEmpty()) {
            throw Problem.invalid(
                    "a search takes some of the parameters 'target', 'motivation', 'creator', 'container' and 'q'");
        }
        return new Lookup(clauses);
    }

    private static List<Lookup.Match> clause(Call call, String name, Function<String, Stream<Lookup.Match>> matches) {
        return call.parameters(name).stream().flatMap(matches).toList();
    }

    /** Accepts a container's name or its URL. */
    private static String containerPath(String given) {
        String name = given.replaceFirst("/$", "");
        return (name.contains("://") ? name.substring(name.lastIndexOf('/') + 1) : Ids.encode(name)) + "/";
    }

    private Reply statistics(Call call, Role role) {
        List<String> fields = choices(call, "field", IndexTerms.FIELDS);
        if (fields.size() > 1) {
            throw Problem.invalid("the parameter 'field' takes one of id and source");
        }
        long page = Pages.number(call);
        List<Map.Entry<String, Long>> counts = storage.read(call).statistics(role, fields.get(0));
        String url = Pages.query(face.url() + "services/stats/" + role.key(), call);
        Json.Obj json = Json.object(
                Document.CONTEXT,
                Model.W3C.context(),
                "startIndex",
                page * Pages.SIZE,
                "items",
                counts.stream()
                        .skip(page * Pages.SIZE)
                        .limit(Pages.SIZE)
                        .map(this::count)
                        .toList());
        json = Nodes.join(json, Pages.neighbours(page, counts.size(), other -> url + "&page=" + other));
        return face.reply(call, new Document(Model.W3C, json).collectionIn(face.model()))
                .header("Vary", "Accept");
    }

    private Json.Obj count(Map.Entry<String, Long> count) {
        return Document.of(Json.object("value", count.getKey(), "total", count.getValue()), Model.W3C)
                .item(face.model());
    }

    private static List<Postings.Box> regions(Call call) {
        return Stream.concat(
                        call.parameters("xywh").stream()
                                .map(value -> parsed(
                                        "xywh", value, MediaFragments::area, "10,20,300,400 or percent:0,0,50,50")),
                        call.parameters("t").stream()
                                .map(value -> parsed("t", value, MediaFragments::span, "10,20.5 or npt:0:01:30,")))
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
    private static List<String> choices(Call call, String name, List<String> allowed) {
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
