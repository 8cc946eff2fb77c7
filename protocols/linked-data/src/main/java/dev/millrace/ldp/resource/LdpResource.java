package dev.millrace.ldp.resource;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ldp.rdf.EntityToGraph;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.RdfFootprint;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.platform.memory.MemoryLease;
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
public final class LdpResource {
    private final ResourceTree tree;
    private final String path;
    private final @Nullable Part part;
    private @Nullable Set<Triple> graph;
    private @Nullable InteractionModel model;

    /** For a root container, {@code part} is null if it was never written, and a deletion if it was cleared. */
    LdpResource(ResourceTree tree, String path, @Nullable Part part) {
        this.tree = tree;
        this.path = path;
        this.part = part;
    }

    static LdpResource pending(ResourceTree tree, String path, InteractionModel model, Set<Triple> graph) {
        LdpResource resource = new LdpResource(tree, path, null);
        resource.model = model;
        resource.graph = graph;
        return resource;
    }

    /** The id without the dataset's root. A container's ends with a slash, and the root's is empty. */
    public String path() {
        return path;
    }

    public String url() {
        return tree.url(path);
    }

    public Node node() {
        return LdpTerms.iri(url());
    }

    public boolean isContainer() {
        return path.isEmpty() || path.endsWith("/");
    }

    public InteractionModel model() {
        if (model == null) {
            if (isContainer()) {
                model = path.isEmpty()
                        ? InteractionModel.BASIC_CONTAINER
                        : InteractionModel.ofContainer(values(LdpTerms.TYPE), graph(), node());
            } else {
                model = values(BinaryContent.DIGEST).isEmpty()
                        ? InteractionModel.RDF_SOURCE
                        : InteractionModel.NON_RDF_SOURCE;
            }
        }
        return model;
    }

    /** The objects of the triples that have this resource as their subject and this predicate. */
    public List<Node> values(Node predicate) {
        return TripleSets.objects(graph(), node(), predicate);
    }

    /** The triples that the entity holds. */
    Set<Triple> graph() {
        if (graph == null) {
            MemoryLease.use(part == null ? 0 : RdfFootprint.of(part.encoded()));
            graph = EntityToGraph.convert(entity(), tree::toServedIri);
        }
        return graph;
    }

    Entity entity() {
        return part == null || part.encoded().deleted()
                ? Entity.builder(id()).build()
                : part.encoded().entity();
    }

    String id() {
        return part == null ? tree.root() + path : part.encoded().id();
    }

    public long version() {
        return part == null ? EntityChange.NEW : part.version();
    }

    int size() {
        return part == null ? 0 : part.encoded().size();
    }

    @Nullable
    Instant recorded() {
        return part == null ? null : recorded(part);
    }

    static Instant recorded(Part part) {
        return Instant.ofEpochMilli(TimeUnit.NANOSECONDS.toMillis(part.encoded().recorded()));
    }
}
