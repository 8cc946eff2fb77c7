package dev.millrace.annotations.routes;

import dev.millrace.annotations.model.Document;
import dev.millrace.annotations.model.Model;
import dev.millrace.annotations.model.Nodes;
import dev.millrace.annotations.model.Replacement;
import dev.millrace.annotations.model.Role;
import dev.millrace.annotations.store.IndexTerms;
import dev.millrace.annotations.store.Reading;
import dev.millrace.annotations.store.Storage;
import dev.millrace.annotations.store.Writing;
import dev.millrace.platform.views.Lookup;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
import dev.millrace.web.routing.Handlers;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Updates or deletes, in one transaction, all of the caller's annotations that have the given ids or sources. */
public final class BatchRoutes {
    private final Storage storage;
    private final Face face;

    public BatchRoutes(Storage storage, Face face) {
        this.storage = storage;
        this.face = face;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .POST(face.path() + "services/batch/update", handlers.blocking(call -> run(call, true)))
                .POST(face.path() + "services/batch/delete", handlers.blocking(call -> run(call, false)))
                .build();
    }

    private Reply run(Call call, boolean update) {
        Document sent = Document.of(face.body(call, "services/batch/"), face.model());
        Json.Obj request = Nodes.with(sent.view(), Document.CONTEXT, Model.W3C.context());
        Map<Replacement.Link, String> replacements = new LinkedHashMap<>();
        operations(request, (link, node) -> {
            String replacement = update ? replacement(link, node) : link.value();
            if (!replacement.equals(replacements.computeIfAbsent(link, unused -> replacement))) {
                throw Problem.invalid(Problem.quote(link.value()) + " is given two replacements");
            }
            return node;
        });
        if (replacements.isEmpty()) {
            throw Problem.invalid("a batch needs a 'body' or a 'target' with an 'id' or a 'source'");
        }
        Map<Replacement.Link, Long> totals =
                storage.change(call, (reading, writing) -> apply(replacements, update, reading, writing));
        Json.Obj answer = operations(request, (link, node) -> Nodes.with(node, "total", totals.getOrDefault(link, 0L)));
        return face.reply(call, new Document(Model.W3C, answer).in(face.model()));
    }

    /** Returns, for each link, the number of annotations in which it occurred. */
    private static Map<Replacement.Link, Long> apply(
            Map<Replacement.Link, String> replacements, boolean update, Reading reading, Writing writing) {
        List<Lookup.Match> matches = replacements.keySet().stream()
                .flatMap(link ->
                        IndexTerms.links(link.role(), List.of(link.field()), link.value(), false, Postings.Row.PLAIN)
                                .stream())
                .toList();
        Map<Replacement.Link, Long> totals = new HashMap<>();
        reading.changeable(new Lookup(List.of(matches))).forEachRemaining(stored -> {
            Replacement replacement = new Replacement(stored.document(), replacements);
            replacement.met().forEach(link -> totals.merge(link, 1L, Long::sum));
            if (update) {
                writing.update(stored, replacement.result());
            } else if (!replacement.met().isEmpty()) {
                writing.delete(stored);
            }
        });
        return totals;
    }

    private static String replacement(Replacement.Link link, Json.Obj node) {
        List<String> given = Stream.of("oa:isReplacedBy", "dcterms:isReplacedBy")
                .flatMap(name -> Nodes.ids(node, name).stream())
                .toList();
        if (given.size() != 1 || !Nodes.isUri(given.get(0))) {
            throw Problem.invalid("the " + link.role().key() + " " + link.field() + " " + Problem.quote(link.value())
                    + " needs one IRI in 'oa:isReplacedBy'");
        }
        return given.get(0);
    }

    /** The request, with each object that names a link changed by {@code visit}. */
    private static Json.Obj operations(Json.Obj request, BiFunction<Replacement.Link, Json.Obj, Json.Obj> visit) {
        Json.Obj result = request;
        for (Role role : Role.values()) {
            Json values = request.get(role.key());
            if (values != null) {
                result = Nodes.with(
                        result, role.key(), Nodes.each(values, value -> operation(role, "id", value, visit)));
            }
        }
        return result;
    }

    private static Json operation(
            Role role, String field, Json value, BiFunction<Replacement.Link, Json.Obj, Json.Obj> visit) {
        Json.Obj node = value instanceof Json.Text ? Json.object("id", value) : value.asObject(role.key());
        Json sources = field.equals("id") ? node.get("source") : null;
        if (sources == null || node.get("id") != null) {
            node = visit.apply(new Replacement.Link(role, field, node.requiredText("id")), node);
        }
        return sources == null
                ? node
                : Nodes.with(node, "source", Nodes.each(sources, source -> operation(role, "source", source, visit)));
    }
}
