package dev.millrace.ldp.routes;

import dev.millrace.ldp.rdf.SparqlPatch;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.resource.Kind;
import dev.millrace.ldp.resource.Resource;
import dev.millrace.ldp.resource.Space;
import dev.millrace.ldp.terse.Terse;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Problems;
import dev.millrace.web.http.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.jspecify.annotations.Nullable;

/** What a request's URL identifies: a resource, or a view of it that the query string selects. */
record Target(Space space, Resource resource, Facet facet) {
    static final String FORM = "application/x-www-form-urlencoded";
    static final String ACCEPT_PATCH = SparqlPatch.MEDIA_TYPE + ", " + Terse.MEDIA_TYPE;

    private static final String ACCEPT_POST =
            "text/turtle, application/ld+json, application/n-triples, " + Terse.MEDIA_TYPE + ", */*";

    /** Which view of the resource the query string selects. */
    enum Facet {
        WHOLE(""),
        DESCRIPTION("?description"),
        NON_MEMBER("?non-member-properties"),
        PAGE("");

        private final String query;

        Facet(String query) {
            this.query = query;
        }

        static Facet of(Call call) {
            Set<String> names = call.parameters().keySet();
            if (names.contains("description")) {
                return DESCRIPTION;
            } else if (names.contains("non-member-properties")) {
                return NON_MEMBER;
            }
            return Stream.of("firstPage", "after", "before", "type", "pageSize").anyMatch(names::contains)
                    ? PAGE
                    : WHOLE;
        }
    }

    /** Null if the URL never had a resource. A deleted resource is refused with 410. */
    static @Nullable Target find(Space space, Call call) {
        String path = Urls.normal(call.path("path"));
        Resource resource = space.find(Urls.readings(path));
        if (resource == null) {
            if (!space.used(Urls.readings(path))) {
                return null;
            }
            // It may have been created between the two reads.
            resource = space.find(Urls.readings(path));
        }
        if (resource == null) {
            throw new Problem(
                    Problem.Kind.GONE,
                    Problem.quote(space.url(path)) + " has been deleted, and its URL is not used again");
        }
        Facet facet = Facet.of(call);
        if (facet == Facet.DESCRIPTION && resource.kind() != Kind.BINARY) {
            throw Problem.notFound(
                    "only a binary has a description, and " + Problem.quote(resource.url()) + " is none");
        } else if ((facet == Facet.PAGE || facet == Facet.NON_MEMBER) && !resource.isContainer()) {
            throw Problem.notFound("only a container has pages and non-member properties, and "
                    + Problem.quote(resource.url()) + " is none");
        }
        return new Target(space, resource, facet);
    }

    static Target get(Space space, Call call) {
        Target target = find(space, call);
        if (target == null) {
            throw Problem.notFound("there is no resource " + Problem.quote(space.url(Urls.normal(call.path("path")))));
        }
        return target;
    }

    String url() {
        return resource.url() + facet.query;
    }

    boolean isBytes() {
        return resource.kind() == Kind.BINARY && facet == Facet.WHOLE;
    }

    List<String> methods() {
        List<String> methods = new ArrayList<>(List.of("GET", "HEAD", "OPTIONS"));
        if (facet != Facet.PAGE) {
            methods.addAll(List.of("PUT", "PATCH"));
        }
        if (facet == Facet.WHOLE && resource.isContainer()) {
            methods.addAll(List.of("POST", "QUERY"));
        }
        if (facet == Facet.WHOLE && !resource.path().isEmpty()) {
            methods.add("DELETE");
        }
        return methods;
    }

    /** Runs the handler if this target allows the request's method, and otherwise answers 405. */
    Reply ifAllowed(Call call, Supplier<Reply> handler) {
        if (methods().contains(call.method())) {
            return handler.get();
        }
        String allowed = String.join(", ", methods());
        String message = Problem.quote(url()) + " takes " + allowed + ", not " + call.method();
        return (Format.terse(call) ? Terse.problem(405, message) : Problems.document(405, message, Map.of()))
                .header("Allow", allowed);
    }

    /** Adds the headers that give the target's types, and the methods and media types that it accepts. */
    Reply describe(Reply reply) {
        List<String> methods = methods();
        reply.header("Link", Links.to(Terms.LDP + "Resource", "type"));
        for (Node type : (facet == Facet.WHOLE ? resource.kind() : Kind.SOURCE).types()) {
            reply.header("Link", Links.to(type.getURI(), "type"));
        }
        return reply.header("Link", isBytes() ? describedBy(resource.url()) : null)
                .header("Link", facet == Facet.DESCRIPTION ? Links.to(resource.url(), "describes") : null)
                .header("Allow", String.join(", ", methods))
                .header("Accept-Patch", methods.contains("PATCH") ? ACCEPT_PATCH : null)
                .header("Accept-Post", methods.contains("POST") ? ACCEPT_POST : null)
                .header("Accept-Query", methods.contains("QUERY") ? FORM : null);
    }

    static String describedBy(String binary) {
        return Links.to(binary + Facet.DESCRIPTION.query, "describedby") + "; anchor=\"" + Urls.ascii(binary) + "\"";
    }
}
