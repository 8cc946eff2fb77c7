package dev.millrace.ldp.resource;

import dev.millrace.ingest.core.Change;
import dev.millrace.ldp.rdf.Graphs;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.rdf.Unfolding;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Part;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** A live entity under a dataset's root URL, or a resource that is about to be created. */
public final class Resource {
    private final Space space;
    private final String path;
    private final @Nullable Part part;
    private @Nullable Set<Triple> graph;
    private @Nullable Kind kind;

    /** For a root container, {@code part} is null if it was never written, and a deletion if it was cleared. */
    Resource(Space space, String path, @Nullable Part part) {
        this.space = space;
        this.path = path;
        this.part = part;
    }

    static Resource unborn(Space space, String path, Kind kind, Set<Triple> graph) {
        Resource resource = new Resource(space, path, null);
        resource.kind = kind;
        resource.graph = graph;
        return resource;
    }

    /** The id without the dataset's root. A container's ends with a slash, and the root's is empty. */
    public String path() {
        return path;
    }

    public String url() {
        return space.url(path);
    }

    public Node node() {
        return Terms.iri(url());
    }

    public boolean isContainer() {
        return path.isEmpty() || path.endsWith("/");
    }

    public Kind kind() {
        if (kind == null) {
            if (isContainer()) {
                kind = path.isEmpty() ? Kind.BASIC : Kind.container(values(Terms.TYPE), graph(), node());
            } else {
                kind = values(Binary.DIGEST).isEmpty() ? Kind.SOURCE : Kind.BINARY;
            }
        }
        return kind;
    }

    /** The objects of the triples that have this resource as their subject and this predicate. */
    public List<Node> values(Node predicate) {
        return Graphs.objects(graph(), node(), predicate);
    }

    /** The triples that the entity holds. */
    Set<Triple> graph() {
        if (graph == null) {
            graph = Unfolding.convert(entity(), space::served);
        }
        return graph;
    }

    Entity entity() {
        return part == null || part.encoded().deleted()
                ? Entity.builder(id()).build()
                : part.encoded().entity();
    }

    String id() {
        return part == null ? space.root() + path : part.encoded().id();
    }

    public long version() {
        return part == null ? Change.NEW : part.version();
    }

    int size() {
        return part == null ? 0 : part.encoded().size();
    }

    @Nullable
    Instant recorded() {
        return part == null
                ? null
                : Instant.ofEpochMilli(
                        TimeUnit.NANOSECONDS.toMillis(part.encoded().recorded()));
    }
}
