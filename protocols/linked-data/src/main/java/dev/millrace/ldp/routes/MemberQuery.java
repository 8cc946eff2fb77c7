package dev.millrace.ldp.routes;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.resource.InteractionModel;
import dev.millrace.ldp.resource.LdpResource;
import dev.millrace.ldp.terse.TerseReader;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.PercentCoding;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.out.NodeFmtLib;

/** Reads the body of a QUERY as the parameters of the page that answers it. */
final class MemberQuery {
    private static final int MAX_QUERY_LENGTH = 2_000;
    private static final Set<String> PARAMETERS = Set.of("type", "where", "pageSize");
    private static final Set<Node> MEMBER_PREDICATES =
            Set.of(LdpTerms.API_CONTAINS, LdpTerms.api("member"), LdpTerms.CONTAINS);

    private MemberQuery() {}

    static Map<String, List<String>> parameters(RequestContext call, LdpResource container) {
        String type = RdfFormat.contentType(call);
        if (LdpRequestTarget.FORM.equals(type)) {
            return form(call.text().strip());
        } else if (Reply.JSON_LD.equals(type)) {
            return example(
                    call.hasBody() ? TerseReader.example(call.json(), container.url(), call.limits()) : Set.of(),
                    container.node());
        }
        throw new Problem(Problem.Kind.UNSUPPORTED_MEDIA, "a query is sent as " + LdpRequestTarget.ACCEPT_QUERY);
    }

    private static Map<String, List<String>> form(String text) {
        checkLength(text.length());
        Map<String, List<String>> form = PercentCoding.parameters(ResourcePaths.toAscii(text));
        for (String name : form.keySet()) {
            if (!PARAMETERS.contains(name)) {
                throw Problem.invalid("a query takes 'type', 'where' and 'pageSize', not " + Problem.quote(name));
            }
        }
        return form;
    }

    /** The graph describes one member that has no name. The container may refer to it, or give types as {@code api:containerOf}. */
    private static Map<String, List<String>> example(Set<Triple> graph, Node container) {
        List<String> types = new ArrayList<>();
        List<String> values = new ArrayList<>();
        Set<Node> members = new HashSet<>();
        for (Triple triple : graph) {
            Node predicate = triple.getPredicate();
            Node object = triple.getObject();
            boolean ofContainer = triple.getSubject().equals(container);
            boolean ofMember =
                    triple.getSubject().isBlank() || triple.getSubject().equals(LdpTerms.api("any"));
            if (ofContainer
                    && (MEMBER_PREDICATES.contains(predicate)
                            ? object.isBlank() || object.equals(LdpTerms.api("any"))
                            : predicate.equals(LdpTerms.TYPE) && InteractionModel.anyContainer(List.of(object)))) {
                continue;
            }
            if (ofMember) {
                members.add(triple.getSubject());
            }
            boolean type = object.isURI()
                    && (predicate.equals(LdpTerms.api("containerOf")) || (ofMember && predicate.equals(LdpTerms.TYPE)));
            if (!(ofMember || (ofContainer && type)) || object.isBlank() || members.size() > 1) {
                throw Problem.invalid(
                        "a query describes one member without an '@id', by its types and plain values, but this one has "
                                + LdpTerms.describe(triple));
            } else if (type && !object.equals(LdpTerms.api("any"))) {
                types.add(object.getURI());
            } else {
                values.add(NodeFmtLib.strNT(predicate) + " " + NodeFmtLib.strNT(object));
            }
        }
        checkLength(Stream.concat(types.stream(), values.stream())
                .mapToLong(String::length)
                .sum());
        return Map.of("type", types, "where", values);
    }

    /** The query becomes part of a URL. */
    private static void checkLength(long length) {
        if (length > MAX_QUERY_LENGTH) {
            throw new Problem(Problem.Kind.TOO_LARGE, "a query has at most " + MAX_QUERY_LENGTH + " characters");
        }
    }
}
