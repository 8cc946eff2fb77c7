package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.ldp.rdf.UndefinedTerms;
import dev.millrace.ldp.resource.BinaryContent;
import dev.millrace.ldp.resource.InteractionModel;
import dev.millrace.ldp.resource.LdpResourceWriter;
import dev.millrace.ldp.resource.ResourceTree;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.RequestContext;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** Reads the body of a POST or PUT as a graph or as binary content. */
final class ResourceBodyReader {
    private ResourceBodyReader() {}

    /**
     * The resource to create. The {@code Link} header chooses its interaction model; without one, the media type and
     * the types in the body do.
     *
     * @param path a final slash forces a container; if there is none, one is added when the resource turns out to be a
     *     container
     */
    static LdpResourceWriter.NewResource newResource(RequestContext call, ResourceTree tree, String path) {
        Set<Node> asked = LinkHeaders.requestedTypes(call.headers("Link"));
        RdfFormat format = RdfFormat.ofBody(call);
        boolean slash = path.endsWith("/");
        boolean container = slash || InteractionModel.anyContainer(asked);
        boolean rdf = container || asked.contains(InteractionModel.RDF_SOURCE.type());
        String creator = call.caller().name();
        if (slash && asked.contains(InteractionModel.NON_RDF_SOURCE.type())) {
            throw Problem.conflict("a URL that ends with a slash is a container's, not a binary's");
        } else if (asked.contains(InteractionModel.NON_RDF_SOURCE.type())
                || (!rdf && (format == null || format == RdfFormat.JSON))) {
            if (asked.isEmpty() && LdpRequestTarget.FORM.equals(RdfFormat.contentType(call))) {
                throw notRdf(call);
            }
            return new LdpResourceWriter.NewResource(
                    path, InteractionModel.NON_RDF_SOURCE, Set.of(), binary(call), creator);
        }
        if (!container) {
            Set<Triple> graph = graph(call, tree.url(path));
            if (!asked.isEmpty()
                    || !InteractionModel.anyContainer(
                            TripleSets.objects(graph, LdpTerms.iri(tree.url(path)), LdpTerms.TYPE))) {
                return new LdpResourceWriter.NewResource(path, InteractionModel.RDF_SOURCE, graph, null, creator);
            }
        }
        String containerPath = LdpResourceWriter.slashVariants(path).get(1);
        Node self = LdpTerms.iri(tree.url(containerPath));
        Set<Triple> graph = new LinkedHashSet<>();
        UnaryOperator<Node> slashed = node -> node.isURI() && self.getURI().equals(node.getURI() + "/") ? self : node;
        graph(call, self.getURI())
                .forEach(triple -> graph.add(
                        Triple.create(slashed.apply(triple.getSubject()), triple.getPredicate(), triple.getObject())));
        asked.stream()
                .filter(type -> InteractionModel.anyContainer(List.of(type)))
                .forEach(type -> graph.add(Triple.create(self, LdpTerms.TYPE, type)));
        return new LdpResourceWriter.NewResource(
                containerPath,
                InteractionModel.ofContainer(TripleSets.objects(graph, self, LdpTerms.TYPE), graph, self),
                graph,
                null,
                creator);
    }

    static Set<Triple> graph(RequestContext call, String base) {
        RdfFormat format = RdfFormat.ofBody(call);
        if (format == null) {
            throw notRdf(call);
        }
        return format.read(call, base);
    }

    private static Problem notRdf(RequestContext call) {
        return new Problem(
                Problem.Kind.UNSUPPORTED_MEDIA,
                "the Content-Type " + Problem.quote(requireNonNullElse(RdfFormat.contentType(call), ""))
                        + " is no RDF that the hub reads; send text/turtle, application/ld+json,"
                        + " application/n-triples, application/rdf+xml or text/n3");
    }

    static BinaryContent binary(RequestContext call) {
        String type = requireNonNullElse(call.header("Content-Type"), "application/octet-stream")
                .strip();
        if (!BinaryContent.isMediaType(type)) {
            throw Problem.invalid("the Content-Type " + Problem.quote(type) + " is no media type");
        }
        byte[] bytes = call.bytes(BinaryContent.MAX_BYTES + 1);
        if (bytes.length > BinaryContent.MAX_BYTES) {
            throw new Problem(
                    Problem.Kind.TOO_LARGE, "a binary has at most 8 MiB (" + BinaryContent.MAX_BYTES + " bytes)");
        }
        // It is stored as an entity, in Base64.
        MemoryLease.useForEntity(Footprint.ofJson(bytes.length * 4L / 3, 0));
        return new BinaryContent(type, bytes);
    }

    /** The keys that reading the body as a graph ignores. */
    static UndefinedTerms undefinedTerms(RequestContext call) {
        RdfFormat format = RdfFormat.ofBody(call);
        boolean json = format == RdfFormat.JSON_LD || format == RdfFormat.JSON || format == RdfFormat.TERSE;
        return json && call.hasBody() ? UndefinedTerms.of(call.json()) : UndefinedTerms.NONE;
    }
}
