package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.Graphs;
import dev.millrace.ldp.rdf.Scalars;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.schemas.entity.Vocabulary;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** A resource's triples, grouped by who controls them: the client, the server, or a container's members. */
public final class State {
    /** A container, and the pattern of the triples that list its members. */
    public record Listing(Resource container, Membership rule) {}

    private final Space space;
    private final Resource resource;
    private final Node self;
    private final @Nullable Membership membership;
    private final Set<Triple> own;
    private final Set<Triple> kept;
    private final Set<Triple> managed = new LinkedHashSet<>();
    private final Set<Triple> inherited = new LinkedHashSet<>();
    private final List<Listing> foreign = new ArrayList<>();
    private final boolean creatorManaged;
    private @Nullable String version;

    public State(Space space, Resource resource) {
        this.space = space;
        this.resource = resource;
        this.self = resource.node();
        this.membership = resource.isContainer() ? Membership.of(resource) : null;
        this.creatorManaged = resource.values(Terms.CREATOR).stream().noneMatch(Node::isBlank);
        this.own = Graphs.select(resource.graph(), triple -> !isManaged(triple));
        this.kept = Graphs.select(
                resource.graph(),
                triple -> isManaged(triple) && !triple.getPredicate().equals(Terms.MODIFIED));
        gatherManaged();
        for (Resource container : space.containersAbout(resource)) {
            foreign.add(new Listing(container, Membership.of(container)));
        }
    }

    private void gatherManaged() {
        resource.kind().types().forEach(type -> managed.add(Triple.create(self, Terms.TYPE, type)));
        if (membership != null && resource.kind() != Kind.BASIC) {
            managed.addAll(membership.settings(self, resource.kind() == Kind.INDIRECT));
        }
        managed.addAll(Graphs.select(
                resource.graph(),
                triple -> isManaged(triple)
                        && Graphs.ground(triple)
                        && !triple.getPredicate().equals(Membership.SHOWN_IN)));
        Instant recorded = resource.recorded();
        if (recorded != null && resource.values(Terms.MODIFIED).isEmpty()) {
            managed.add(Triple.create(
                    self, Terms.MODIFIED, Scalars.typed(recorded.toString(), Vocabulary.XSD + "dateTime")));
        }
        if (!resource.path().isEmpty()) {
            Membership above = Membership.of(space.container(resource.path()));
            inherited.addAll(above.inverse() ? above.triples(resource) : List.of());
        }
    }

    /** Whether triples of this form are server-managed. */
    boolean isManaged(Triple triple) {
        Node predicate = triple.getPredicate();
        if (!triple.getSubject().equals(self)) {
            return false;
        } else if (predicate.equals(Terms.TYPE)) {
            Node type = triple.getObject();
            return resource.kind().types().contains(type)
                    || (resource.isContainer()
                            && (type.equals(Terms.api("Container"))
                                    || Stream.of(Kind.values())
                                            .anyMatch(kind -> kind.type().equals(type))));
        }
        return predicate.equals(Terms.MODIFIED)
                || (predicate.equals(Terms.CREATOR) && creatorManaged)
                || predicate.getURI().startsWith(Terms.HUB)
                || (resource.isContainer() && Membership.SETTINGS.contains(predicate));
    }

    public Space space() {
        return space;
    }

    public Resource resource() {
        return resource;
    }

    /** The triples that clients have written. */
    public Set<Triple> own() {
        return own;
    }

    /** The server-managed triples that are stored in the entity, and are carried over by every update. */
    Set<Triple> kept() {
        return kept;
    }

    /** The server-managed triples that every representation includes. */
    public Set<Triple> managed() {
        return managed;
    }

    /** The membership triples of its container that have this resource as their subject. */
    public Set<Triple> inherited() {
        return inherited;
    }

    /** The server-managed triples that a client may send, including those that only some representations have. */
    Set<Triple> implied() {
        Set<Triple> implied = new HashSet<>(managed);
        implied.addAll(inherited);
        if (membership != null) {
            implied.addAll(membership.settings(self, true));
            implied.add(Triple.create(self, Terms.TYPE, Terms.api("Container")));
        }
        return implied;
    }

    /** The patterns by which a container lists its members. Empty for other resources. */
    public List<Membership> rules(boolean containment, boolean members, boolean terse) {
        Set<Membership> rules = new LinkedHashSet<>();
        if (membership != null && containment) {
            rules.add(Membership.direct(self, Terms.CONTAINS));
            if (terse) {
                rules.add(Membership.direct(self, Terms.API_CONTAINS));
                rules.add(Membership.direct(self, Terms.api("member")));
            }
        }
        if (membership != null && members) {
            rules.add(membership);
        }
        return List.copyOf(rules);
    }

    /** Whether a triple has the form of this container's membership triples. */
    public boolean isMembership(Triple triple) {
        return membership != null && membership.covers(triple);
    }

    /** The other containers that have this resource as their membership resource. */
    public List<Listing> foreign() {
        return foreign;
    }

    public Iterator<Resource> members(Resource container) {
        return space.members(container, null);
    }

    /** An opaque string that changes whenever any representation of the resource changes. */
    public String version() {
        if (version == null) {
            StringJoiner parts = new StringJoiner("\n");
            parts.add(space.dataset().id() + " " + resource.version() + " " + resource.id() + " " + resource.url() + " "
                    + inherited);
            Stream.concat(
                            Stream.of(resource).filter(Resource::isContainer),
                            foreign.stream().map(Listing::container))
                    .forEach(container -> parts.add(space.changes(container) + " " + container.id()));
            version = parts.toString();
        }
        return version;
    }
}
