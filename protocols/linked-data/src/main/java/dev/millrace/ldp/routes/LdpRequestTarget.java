package dev.millrace.ldp.routes;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.SparqlPatch;
import dev.millrace.ldp.resource.InteractionModel;
import dev.millrace.ldp.resource.LdpResource;
import dev.millrace.ldp.resource.ResourceTree;
import dev.millrace.ldp.terse.TerseApi;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.ProblemDocuments;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.jspecify.annotations.Nullable;

/** What a request's URL identifies: a resource, or a view of it that the query string selects. */
record LdpRequestTarget(ResourceTree tree, LdpResource resource, ResourceView view) {
    static final String FORM = "application/x-www-form-urlencoded";
    static final String ACCEPT_PATCH = SparqlPatch.MEDIA_TYPE + ", " + TerseApi.MEDIA_TYPE;

    static final String ACCEPT_QUERY = FORM + ", " + TerseApi.MEDIA_TYPE;
    private static final String ACCEPT_POST =
            "text/turtle, application/ld+json, application/n-triples, application/rdf+xml, text/n3, "
                    + TerseApi.MEDIA_TYPE + ", */*";

    /** Which view of the resource the query string selects. */
    enum ResourceView {
        WHOLE(""),
        DESCRIPTION("?description"),
        NON_MEMBER("?non-member-properties"),
        PAGE("");

        private final String query;

        ResourceView(String query) {
            this.query = query;
        }

        static ResourceView of(RequestContext call) {
            Set<String> names = call.parameters().keySet();
            if (names.contains("description")) {
                return DESCRIPTION;
            } else if (names.contains("non-member-properties")) {
                return NON_MEMBER;
            }
            return Stream.of("firstPage", "after", "before", "type", "where", "pageSize")
                            .anyMatch(names::contains)
                    ? PAGE
                    : WHOLE;
        }
    }

    /** Null if the URL never had a resource. A deleted resource is refused with 410, unless it counts as absent. */
    static @Nullable LdpRequestTarget find(ResourceTree tree, RequestContext call, boolean deletedIsAbsent) {
        String path = ResourcePaths.normalize(call.path("path"));
        LdpResource resource = tree.find(ResourcePaths.candidates(path));
        if (resource == null) {
            if (deletedIsAbsent || !tree.everExisted(ResourcePaths.candidates(path))) {
                return null;
            }
            // It may have been created between the two reads.
            resource = tree.find(ResourcePaths.candidates(path));
        }
        if (resource == null) {
            throw new Problem(
                    Problem.Kind.GONE,
                    Problem.quote(tree.url(path))
                            + " has been deleted; only a PUT with If-None-Match: * creates it again");
        }
        ResourceView view = ResourceView.of(call);
        if (view == ResourceView.DESCRIPTION && resource.model() != InteractionModel.NON_RDF_SOURCE) {
            throw Problem.notFound(
                    "only a binary has a description, and " + Problem.quote(resource.url()) + " is none");
        } else if ((view == ResourceView.PAGE || view == ResourceView.NON_MEMBER) && !resource.isContainer()) {
            throw Problem.notFound("only a container has pages and non-member properties, and "
                    + Problem.quote(resource.url()) + " is none");
        }
        return new LdpRequestTarget(tree, resource, view);
    }

    static LdpRequestTarget get(ResourceTree tree, RequestContext call) {
        LdpRequestTarget target = find(tree, call, false);
        if (target == null) {
            throw Problem.notFound(
                    "there is no resource " + Problem.quote(tree.url(ResourcePaths.normalize(call.path("path")))));
        }
        return target;
    }

    String url() {
        return resource.url() + view.query;
    }

    boolean isBinaryContent() {
        return resource.model() == InteractionModel.NON_RDF_SOURCE && view == ResourceView.WHOLE;
    }

    List<String> allowedMethods() {
        List<String> methods = new ArrayList<>(List.of("GET", "HEAD", "OPTIONS"));
        if (view != ResourceView.PAGE) {
            methods.addAll(List.of("PUT", "PATCH"));
        }
        if (view == ResourceView.WHOLE && resource.isContainer()) {
            methods.addAll(List.of("POST", "QUERY"));
        }
        if (view == ResourceView.WHOLE && !resource.path().isEmpty()) {
            methods.add("DELETE");
        }
        return methods;
    }

    /** The Terse API replaces no container. Such a PUT still has its preconditions checked, and is then a conflict. */
    private List<String> advertisedMethods(RequestContext call) {
        boolean replaceable = view != ResourceView.WHOLE || !resource.isContainer() || !RdfFormat.isTerseRequest(call);
        return allowedMethods().stream()
                .filter(method -> replaceable || !method.equals("PUT"))
                .toList();
    }

    /** Runs the handler if this target allows the request's method, and otherwise answers 405. */
    Reply ifAllowed(RequestContext call, Supplier<Reply> handler) {
        if (allowedMethods().contains(call.method())) {
            return handler.get();
        }
        String allowed = String.join(", ", advertisedMethods(call));
        String message = Problem.quote(url()) + " takes " + allowed + ", not " + call.method();
        return (RdfFormat.isTerseRequest(call)
                        ? TerseApi.problem(405, message)
                        : ProblemDocuments.document(405, message, Map.of()))
                .header("Allow", allowed);
    }

    /** Adds the headers that give the target's types, and the methods and media types that it accepts. */
    Reply describe(RequestContext call, Reply reply) {
        List<String> methods = advertisedMethods(call);
        reply.header("Link", LinkHeaders.format(LdpTerms.LDP + "Resource", "type"));
        for (Node type : (view == ResourceView.WHOLE ? resource.model() : InteractionModel.RDF_SOURCE).types()) {
            reply.header("Link", LinkHeaders.format(type.getURI(), "type"));
        }
        return reply.header("Link", isBinaryContent() ? describedBy(resource.url()) : null)
                .header(
                        "Link",
                        view == ResourceView.DESCRIPTION ? LinkHeaders.format(resource.url(), "describes") : null)
                .header("Allow", String.join(", ", methods))
                .header("Accept-Patch", methods.contains("PATCH") ? ACCEPT_PATCH : null)
                .header("Accept-Post", methods.contains("POST") ? ACCEPT_POST : null)
                .header("Accept-Query", methods.contains("QUERY") ? ACCEPT_QUERY : null)
                .header("Accept-Ranges", isBinaryContent() ? "bytes" : null);
    }

    static String describedBy(String binary) {
        return LinkHeaders.format(binary + ResourceView.DESCRIPTION.query, "describedby") + "; anchor=\""
                + ResourcePaths.toAscii(binary) + "\"";
    }
}
