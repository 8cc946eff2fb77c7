package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.Graphs;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.resource.Binary;
import dev.millrace.ldp.resource.Editor;
import dev.millrace.ldp.resource.Kind;
import dev.millrace.ldp.resource.Space;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Call;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** Reads the body of a POST or PUT as a graph or as binary content. */
final class Uploads {
    private Uploads() {}

    /**
     * The resource to create. The {@code Link} header chooses its interaction model; without one, the media type and
     * the types in the body do.
     *
     * @param path a final slash forces a container; if there is none, one is added when the resource turns out to be a
     *     container
     */
    static Editor.Draft draft(Call call, Space space, String path) {
        Set<Node> asked = Links.types(call.headers("Link"));
        Format format = Format.sent(call);
        boolean slash = path.endsWith("/");
        boolean container = slash || Kind.anyContainer(asked);
        boolean rdf = container || asked.contains(Kind.SOURCE.type());
        String creator = call.caller().name();
        if (slash && asked.contains(Kind.BINARY.type())) {
            throw Problem.conflict("a URL that ends with a slash is a container's, not a binary's");
        } else if (asked.contains(Kind.BINARY.type()) || (!rdf && (format == null || format == Format.JSON))) {
            if (asked.isEmpty() && Target.FORM.equals(Format.sentType(call))) {
                throw notRdf(call);
            }
            return new Editor.Draft(path, Kind.BINARY, Set.of(), binary(call), creator);
        }
        if (!container) {
            Set<Triple> graph = graph(call, space.url(path));
            if (!asked.isEmpty() || !Kind.anyContainer(Graphs.objects(graph, Terms.iri(space.url(path)), Terms.TYPE))) {
                return new Editor.Draft(path, Kind.SOURCE, graph, null, creator);
            }
        }
        String containerPath = Editor.spellings(path).get(1);
        Node self = Terms.iri(space.url(containerPath));
        Set<Triple> graph = new LinkedHashSet<>();
        UnaryOperator<Node> slashed = node -> node.isURI() && self.getURI().equals(node.getURI() + "/") ? self : node;
        graph(call, self.getURI())
                .forEach(triple -> graph.add(
                        Triple.create(slashed.apply(triple.getSubject()), triple.getPredicate(), triple.getObject())));
        asked.stream()
                .filter(type -> Kind.anyContainer(List.of(type)))
                .forEach(type -> graph.add(Triple.create(self, Terms.TYPE, type)));
        return new Editor.Draft(
                containerPath,
                Kind.container(Graphs.objects(graph, self, Terms.TYPE), graph, self),
                graph,
                null,
                creator);
    }

    static Set<Triple> graph(Call call, String base) {
        Format format = Format.sent(call);
        if (format == null) {
            throw notRdf(call);
        }
        return format.read(call, base);
    }

    private static Problem notRdf(Call call) {
        return new Problem(
                Problem.Kind.UNSUPPORTED_MEDIA,
                "the Content-Type " + Problem.quote(requireNonNullElse(Format.sentType(call), ""))
                        + " is no RDF that the hub reads; send text/turtle, application/ld+json or application/n-triples");
    }

    static Binary binary(Call call) {
        String type = requireNonNullElse(call.header("Content-Type"), "application/octet-stream")
                .strip();
        if (!Binary.isMediaType(type)) {
            throw Problem.invalid("the Content-Type " + Problem.quote(type) + " is no media type");
        }
        boolean zipped = requireNonNullElse(call.header("Content-Encoding"), "")
                .toLowerCase(Locale.ROOT)
                .endsWith("gzip");
        try (InputStream in = zipped ? new GZIPInputStream(call.body()) : call.body()) {
            byte[] bytes = in.readNBytes(Binary.MOST_BYTES + 1);
            if (bytes.length > Binary.MOST_BYTES) {
                throw new Problem(
                        Problem.Kind.TOO_LARGE, "a binary has at most 8 MiB (" + Binary.MOST_BYTES + " bytes)");
            }
            return new Binary(type, bytes);
        } catch (ZipException | EOFException damaged) {
            throw Problem.invalid("the gzip data is damaged or cut short");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
