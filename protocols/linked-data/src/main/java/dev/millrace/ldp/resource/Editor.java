package dev.millrace.ldp.resource;

import dev.millrace.ingest.core.Change;
import dev.millrace.ingest.core.Tally;
import dev.millrace.ingest.write.Batch;
import dev.millrace.ingest.write.Writes;
import dev.millrace.ldp.rdf.Folding;
import dev.millrace.ldp.rdf.Graphs;
import dev.millrace.ldp.rdf.Patch;
import dev.millrace.ldp.rdf.Scalars;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** Creates, updates and deletes resources. Each change is one atomic write, conditional on the versions that it read. */
public final class Editor {
    /** The most segments in a path below a dataset's root. */
    static final int DEEPEST = 32;

    /** Another write committed between the read and this write. Nothing was stored, so the request can be retried. */
    public static final class Overtaken extends RuntimeException {
        private static final long serialVersionUID = 1L;

        public Overtaken() {
            super(null, null, false, false);
        }
    }

    /** A resource's path, and its version after a write. */
    public record Outcome(String path, long version) {}

    /** A resource to create. A binary has content and no graph. */
    public record Draft(
            String path,
            Kind kind,
            Set<Triple> graph,
            @Nullable Binary content,
            String creator) {}

    private final Writes writes;
    private final Addresses addresses;

    public Editor(Writes writes, Addresses addresses) {
        this.writes = writes;
        this.addresses = addresses;
    }

    /** The path without and with a final slash. Both count as one name, which is never reused. */
    public static List<String> spellings(String path) {
        String bare = path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
        return List.of(bare, bare + "/");
    }

    /** The write is conditional on the parent still existing, so that a concurrent delete leaves no orphan. */
    public Outcome create(Space space, Resource parent, Draft draft) {
        if (draft.path().split("/").length > DEEPEST) {
            throw Problem.invalid("a resource may lie at most " + DEEPEST + " levels below its dataset");
        }
        Resource resource = Resource.unborn(space, draft.path(), draft.kind(), managed(space, draft));
        State state = new State(space, resource);
        Entity entity = fold(state, new Constraints(state).created(draft.graph()), state.kept());
        commit(space, batch -> {
            if (!parent.path().isEmpty()) {
                batch.expect(space.dataset(), parent.id(), Change.LIVE);
            }
            spellings(draft.path())
                    .forEach(path -> space.ids(path).forEach(id -> batch.expect(space.dataset(), id, Change.NEW)));
            if (draft.content() != null) {
                batch.put(space.dataset(), draft.content().content(entity.id()));
            }
            batch.put(space.dataset(), entity);
        });
        return new Outcome(draft.path(), 1);
    }

    private static Set<Triple> managed(Space space, Draft draft) {
        Node self = Terms.iri(space.url(draft.path()));
        Set<Triple> managed = new LinkedHashSet<>();
        managed.add(Triple.create(self, Terms.CREATOR, NodeFactory.createLiteralString(draft.creator())));
        if (draft.kind() != Kind.SOURCE) {
            managed.add(Triple.create(self, Terms.TYPE, draft.kind().type()));
        }
        if (draft.content() != null) {
            managed.addAll(draft.content().facts(self));
        }
        if (draft.kind() == Kind.DIRECT || draft.kind() == Kind.INDIRECT) {
            Membership membership = Membership.of(draft.kind(), self, draft.graph());
            managed.addAll(membership.settings(self, draft.kind() == Kind.INDIRECT));
            String document = membership.resource().getURI().replaceFirst("#.*", "");
            if (!membership.inverse() && document.startsWith(space.root()) && !document.equals(self.getURI())) {
                managed.add(Triple.create(
                        self,
                        Membership.SHOWN_IN,
                        Terms.iri(Membership.marker(
                                document.substring(space.root().length())))));
            }
        }
        return managed;
    }

    /**
     * {@code rdf11} says that the graph came in a format without nulls and base directions, so their absence alone is
     * not a change.
     */
    public Outcome replace(State state, Set<Triple> graph, boolean rdf11) {
        return update(state, new Constraints(state).replaced(graph), rdf11);
    }

    public Outcome patch(State state, Patch patch) {
        return update(state, new Constraints(state).patched(patch), false);
    }

    public Outcome replace(State state, Binary content) {
        Resource resource = state.resource();
        List<Triple> facts = content.facts(resource.node());
        Set<Triple> kept = Graphs.select(
                state.kept(),
                triple -> facts.stream().noneMatch(fact -> fact.getPredicate().equals(triple.getPredicate())));
        kept.addAll(facts);
        return store(state, fold(state, state.own(), kept), content);
    }

    private Outcome update(State state, Set<Triple> own, boolean rdf11) {
        Entity before = fold(state, state.own(), state.kept());
        Entity next = fold(state, own, state.kept());
        if (Folding.same(next, rdf11 ? fold(state, Scalars.plain(state.own()), state.kept()) : before)) {
            return new Outcome(state.resource().path(), state.resource().version());
        }
        return store(state, Folding.keeping(next, before, state.resource().entity()), null);
    }

    private Outcome store(State state, Entity entity, @Nullable Binary content) {
        Resource resource = state.resource();
        Dataset dataset = state.space().dataset();
        Tally tally = commit(state.space(), batch -> {
            if (content != null) {
                batch.put(dataset, content.content(resource.id()));
            }
            batch.put(dataset, entity, resource.version());
        });
        return new Outcome(resource.path(), resource.version() + Long.signum(tally.changed()));
    }

    /** Deletes a resource and its descendants. The store writer finds them, so those created concurrently are included. */
    public void delete(Space space, Resource resource) {
        Dataset dataset = space.dataset();
        commit(space, batch -> {
            batch.expect(dataset, resource.id(), resource.version());
            for (String prefix : space.ids(spellings(resource.path()).get(1))) {
                batch.clear(dataset, prefix).clear(dataset, Binary.contentId(prefix));
            }
            if (!resource.isContainer()) {
                space.ids(resource.path()).stream()
                        .flatMap(id -> Stream.of(id, Binary.contentId(id)))
                        .filter(id -> space.part(id) != null)
                        .forEach(id -> batch.put(dataset, Entity.deletion(id)));
            }
        });
    }

    private static Entity fold(State state, Set<Triple> own, Set<Triple> kept) {
        Set<Triple> graph = new LinkedHashSet<>(own);
        graph.addAll(kept);
        return Folding.entity(graph, state.resource().node(), state.space().storing(state.resource()));
    }

    private Tally commit(Space space, Consumer<Batch> changes) {
        try (Batch batch = writes.batch(space.store())) {
            changes.accept(batch);
            addresses.remember(space.store(), space.dataset());
            return batch.commit();
        } catch (Problem problem) {
            throw problem.kind() == Problem.Kind.CONFLICT && problem.details().containsKey("ids")
                    ? new Overtaken()
                    : problem;
        }
    }
}
