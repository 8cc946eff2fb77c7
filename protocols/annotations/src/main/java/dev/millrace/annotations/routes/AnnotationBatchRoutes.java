package dev.millrace.annotations.routes;

import dev.millrace.annotations.model.AnnotationDocument;
import dev.millrace.annotations.model.AnnotationModel;
import dev.millrace.annotations.model.JsonLdNodes;
import dev.millrace.annotations.model.LinkReplacement;
import dev.millrace.annotations.model.ResourceRole;
import dev.millrace.annotations.store.AnnotationIndexTerms;
import dev.millrace.annotations.store.AnnotationReader;
import dev.millrace.annotations.store.AnnotationStore;
import dev.millrace.annotations.store.AnnotationWriter;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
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
public final class AnnotationBatchRoutes {
    private final AnnotationStore store;
    private final AnnotationEndpoint endpoint;

    public AnnotationBatchRoutes(AnnotationStore store, AnnotationEndpoint endpoint) {
        this.store = store;
        this.endpoint = endpoint;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .POST(endpoint.path() + "services/batch/update", handlers.blocking(call -> run(call, true)))
                .POST(endpoint.path() + "services/batch/delete", handlers.blocking(call -> run(call, false)))
                .build();
    }

    private Reply run(RequestContext call, boolean update) {
        AnnotationDocument sent = AnnotationDocument.of(endpoint.body(call, "services/batch/"), endpoint.model());
        Json.Obj request =
                JsonLdNodes.with(sent.normalized(), AnnotationDocument.CONTEXT, AnnotationModel.W3C.context());
        Map<LinkReplacement.ResourceLink, String> replacements = new LinkedHashMap<>();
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
        Map<LinkReplacement.ResourceLink, Long> totals =
                store.change(call, (reader, writer) -> apply(replacements, update, reader, writer));
        Json.Obj answer =
                operations(request, (link, node) -> JsonLdNodes.with(node, "total", totals.getOrDefault(link, 0L)));
        return endpoint.reply(call, new AnnotationDocument(AnnotationModel.W3C, answer).convertTo(endpoint.model()));
    }

    /** Returns, for each link, the number of annotations in which it occurred. */
    private static Map<LinkReplacement.ResourceLink, Long> apply(
            Map<LinkReplacement.ResourceLink, String> replacements,
            boolean update,
            AnnotationReader reader,
            AnnotationWriter writer) {
        List<PostingQuery.TermMatch> matches = replacements.keySet().stream()
                .flatMap(
                        link -> AnnotationIndexTerms.links(
                                link.role(), List.of(link.field()), link.value(), false, Postings.PostingRow.PLAIN)
                                .stream())
                .toList();
        Map<LinkReplacement.ResourceLink, Long> totals = new HashMap<>();
        reader.changeable(new PostingQuery(List.of(matches))).forEachRemaining(stored -> {
            LinkReplacement replacement = new LinkReplacement(stored.document(), replacements);
            replacement.matched().forEach(link -> totals.merge(link, 1L, Long::sum));
            if (update) {
                writer.update(stored, replacement.result());
            } else if (!replacement.matched().isEmpty()) {
                writer.delete(stored);
            }
        });
        return totals;
    }

    private static String replacement(LinkReplacement.ResourceLink link, Json.Obj node) {
        List<String> given = Stream.of("oa:isReplacedBy", "dcterms:isReplacedBy")
                .flatMap(name -> JsonLdNodes.ids(node, name).stream())
                .toList();
        if (given.size() != 1 || !JsonLdNodes.isUri(given.get(0))) {
            throw Problem.invalid("the " + link.role().key() + " " + link.field() + " " + Problem.quote(link.value())
                    + " needs one IRI in 'oa:isReplacedBy'");
        }
        return given.get(0);
    }

    /** The request, with each object that names a link changed by {@code visit}. */
    private static Json.Obj operations(
            Json.Obj request, BiFunction<LinkReplacement.ResourceLink, Json.Obj, Json.Obj> visit) {
        Json.Obj result = request;
        for (ResourceRole role : ResourceRole.values()) {
            Json values = request.get(role.key());
            if (values != null) {
                result = JsonLdNodes.with(
                        result,
                        role.key(),
                        JsonLdNodes.mapValues(values, value -> operation(role, "id", value, visit)));
            }
        }
        return result;
    }

    private static Json operation(
            ResourceRole role,
            String field,
            Json value,
            BiFunction<LinkReplacement.ResourceLink, Json.Obj, Json.Obj> visit) {
        Json.Obj node = value instanceof Json.Text ? Json.object("id", value) : value.asObject(role.key());
        Json sources = field.equals("id") ? node.get("source") : null;
        if (sources == null || node.get("id") != null) {
            node = visit.apply(new LinkReplacement.ResourceLink(role, field, node.requiredText("id")), node);
        }
        return sources == null
                ? node
                : JsonLdNodes.with(
                        node,
                        "source",
                        JsonLdNodes.mapValues(sources, source -> operation(role, "source", source, visit)));
    }
}
