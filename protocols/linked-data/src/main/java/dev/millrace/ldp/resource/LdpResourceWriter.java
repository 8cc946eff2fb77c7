package dev.millrace.ldp.resource;

import dev.millrace.formats.rdf.GraphIsomorphism;
import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.ldp.rdf.GraphPatch;
import dev.millrace.ldp.rdf.GraphToEntity;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.RdfLiterals;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.ldp.rdf.UndefinedTerms;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** Creates, updates and deletes resources. Each change is one atomic write, conditional on the versions that it read. */
public final class LdpResourceWriter {
    /** The most segments in a path below a dataset's root. */
    static final int MAX_PATH_DEPTH = 32;

    /** Another write committed between the read and this write. Nothing was stored, so the request can be retried. */
    public static final class ConcurrentWriteException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        public ConcurrentWriteException() {
            super(null, null, false, false);
        }
    }

    /** A resource's path, and its version after a write. */
    public record WrittenVersion(String path, long version) {}

    /** A resource to create. A binary has content and no graph. */
    public record NewResource(
            String path,
            InteractionModel model,
            Set<Triple> graph,
            @Nullable BinaryContent content,
            String creator) {}

    private final WriteService writes;
    private final LdpAddresses addresses;

    public LdpResourceWriter(WriteService writes, LdpAddresses addresses) {
        this.writes = writes;
        this.addresses = addresses;
    }

    /** The path without and with a final slash. Both count as one name. */
    public static List<String> slashVariants(String path) {
        String bare = path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
        return List.of(bare, bare + "/");
    }

    /**
     * The write is conditional on the parent still existing, so that a concurrent delete leaves no orphan.
     *
     * @param reuse whether the name may be that of a deleted resource
     */
    public WrittenVersion create(ResourceTree tree, LdpResource parent, NewResource newResource, boolean reuse) {
        if (newResource.path().split("/").length > MAX_PATH_DEPTH) {
            throw Problem.invalid("a resource may lie at most " + MAX_PATH_DEPTH + " levels below its dataset");
        }
        LdpResource resource =
                LdpResource.pending(tree, newResource.path(), newResource.model(), managed(tree, newResource));
        ResourceState state = new ResourceState(tree, resource);
        Entity entity = toEntity(
                state,
                new ServerManagedTripleCheck(state).checkCreate(newResource.graph()),
                state.storedServerTriples());
        Map<String, Long> expected = new LinkedHashMap<>();
        for (String path : slashVariants(newResource.path())) {
            for (String id : tree.ids(path)) {
                Part earlier = reuse ? tree.part(id) : null;
                expected.put(id, earlier != null && earlier.encoded().deleted() ? earlier.version() : EntityChange.NEW);
            }
        }
        commit(tree, batch -> {
            if (!parent.path().isEmpty()) {
                batch.expect(tree.dataset(), parent.id(), EntityChange.LIVE);
            }
            expected.forEach((id, version) -> batch.expect(tree.dataset(), id, version));
            if (newResource.content() != null) {
                batch.put(tree.dataset(), newResource.content().toEntity(entity.id()));
            }
            batch.put(tree.dataset(), entity);
        });
        return new WrittenVersion(newResource.path(), expected.getOrDefault(entity.id(), EntityChange.NEW) + 1);
    }

    private static Set<Triple> managed(ResourceTree tree, NewResource newResource) {
        Node self = LdpTerms.iri(tree.url(newResource.path()));
        Set<Triple> managed = new LinkedHashSet<>();
        managed.add(Triple.create(self, LdpTerms.CREATOR, NodeFactory.createLiteralString(newResource.creator())));
        if (newResource.model() != InteractionModel.RDF_SOURCE) {
            managed.add(Triple.create(self, LdpTerms.TYPE, newResource.model().type()));
        }
        if (newResource.content() != null) {
            managed.addAll(newResource.content().descriptionTriples(self));
        }
        if (newResource.model() == InteractionModel.DIRECT_CONTAINER
                || newResource.model() == InteractionModel.INDIRECT_CONTAINER) {
            MembershipPattern membership = MembershipPattern.of(newResource.model(), self, newResource.graph());
            managed.addAll(membership.settings(self, newResource.model() == InteractionModel.INDIRECT_CONTAINER));
            String document = membership.resource().getURI().replaceFirst("#.*", "");
            if (!membership.inverse() && document.startsWith(tree.root()) && !document.equals(self.getURI())) {
                managed.add(Triple.create(
                        self,
                        MembershipPattern.SHOWN_IN,
                        LdpTerms.iri(MembershipPattern.marker(
                                document.substring(tree.root().length())))));
            }
        }
        return managed;
    }

    /**
     * {@code rdf11} says that the graph came in a format without nulls and base directions, so their absence alone is
     * not a change.
     */
    public WrittenVersion replace(ResourceState state, Set<Triple> graph, UndefinedTerms ignored, boolean rdf11) {
        Set<Triple> clientTriples = new ServerManagedTripleCheck(state).checkReplace(graph);
        ignored.requireContent(clientTriples);
        return update(state, TripleSets.withSpellingsOf(state.clientTriples(), clientTriples), rdf11);
    }

    public WrittenVersion patch(ResourceState state, GraphPatch patch) {
        return update(state, new ServerManagedTripleCheck(state).checkPatch(patch), false);
    }

    public WrittenVersion replace(ResourceState state, BinaryContent content) {
        LdpResource resource = state.resource();
        List<Triple> description = content.descriptionTriples(resource.node());
        Set<Triple> serverTriples = TripleSets.select(
                state.storedServerTriples(),
                triple -> description.stream()
                        .noneMatch(fact -> fact.getPredicate().equals(triple.getPredicate())));
        serverTriples.addAll(description);
        return store(state, toEntity(state, state.clientTriples(), serverTriples), content);
    }

    private WrittenVersion update(ResourceState state, Set<Triple> clientTriples, boolean rdf11) {

        Entity next = toEntity(state, clientTriples, state.storedServerTriples());
        Set<Triple> served = rdf11 ? RdfLiterals.toRdf11(state.clientTriples()) : state.clientTriples();
        Entity before = toEntity(state, served, state.storedServerTriples());
        // The entities settle lists and trees of any size. Only shared blank nodes need the graphs compared.
        if (GraphToEntity.sameGraph(next, before) || GraphIsomorphism.same(clientTriples, served)) {
            return new WrittenVersion(state.resource().path(), state.resource().version());
        }
        return store(
                state,
                GraphToEntity.preserveUnchanged(next, before, state.resource().entity()),
                null);
    }

    private WrittenVersion store(ResourceState state, Entity entity, @Nullable BinaryContent content) {
        LdpResource resource = state.resource();
        Dataset dataset = state.tree().dataset();
        WriteResult result = commit(state.tree(), batch -> {
            if (content != null) {
                batch.put(dataset, content.toEntity(resource.id()));
            }
            batch.put(dataset, entity, resource.version());
        });
        return new WrittenVersion(resource.path(), resource.version() + Long.signum(result.changed()));
    }

    /** Deletes a resource and its descendants. The store writer finds them, so those created concurrently are included. */
    public void delete(ResourceTree tree, LdpResource resource) {
        Dataset dataset = tree.dataset();
        commit(tree, batch -> {
            batch.expect(dataset, resource.id(), resource.version());
            for (String prefix : tree.ids(slashVariants(resource.path()).get(1))) {
                batch.clear(dataset, prefix).clear(dataset, BinaryContent.contentId(prefix));
            }
            if (!resource.isContainer()) {
                tree.ids(resource.path()).stream()
                        .flatMap(id -> Stream.of(id, BinaryContent.contentId(id)))
                        .filter(id -> tree.part(id) != null)
                        .forEach(id -> batch.put(dataset, Entity.deletion(id)));
            }
        });
    }

    private static Entity toEntity(ResourceState state, Set<Triple> clientTriples, Set<Triple> serverTriples) {
        Set<Triple> graph = new LinkedHashSet<>(clientTriples);
        graph.addAll(serverTriples);
        graph.addAll(state.creator().storedWith(clientTriples));
        return GraphToEntity.convert(
                graph, state.resource().node(), state.tree().storedIdMapper(state.resource()));
    }

    private WriteResult commit(ResourceTree tree, Consumer<WriteBatch> changes) {
        try (WriteBatch batch = writes.batch(tree.store())) {
            changes.accept(batch);
            addresses.recordUrl(tree.store(), tree.dataset());
            return batch.commit();
        } catch (Problem problem) {
            throw problem.kind() == Problem.Kind.CONFLICT && problem.details().containsKey("ids")
                    ? new ConcurrentWriteException()
                    : problem;
        }
    }
}
