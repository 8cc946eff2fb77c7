package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.LiteralValues;
import dev.millrace.ldp.rdf.RdfLiterals;
import dev.millrace.ldp.rdf.TripleSets;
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
public final class ResourceState {
    /** A container, and the pattern of the triples that list its members. */
    public record MemberListing(LdpResource container, MembershipPattern pattern) {}

    private final ResourceTree tree;
    private final LdpResource resource;
    private final Node self;
    private final @Nullable MembershipPattern membership;
    private final Set<Triple> clientTriples;
    private final Set<Triple> storedServerTriples;
    private final Set<Triple> serverTriples = new LinkedHashSet<>();
    private final Set<Triple> inverseMembershipTriples = new LinkedHashSet<>();
    private final List<MemberListing> externalListings = new ArrayList<>();
    private final CreatorStamp creator;
    private @Nullable String version;

    public ResourceState(ResourceTree tree, LdpResource resource) {
        this.tree = tree;
        this.resource = resource;
        this.self = resource.node();
        this.membership = resource.isContainer() ? MembershipPattern.of(resource) : null;
        this.creator = CreatorStamp.of(resource);
        this.clientTriples = TripleSets.select(resource.graph(), triple -> !isServerManaged(triple));
        creator.served().forEach(clientTriples::remove);
        this.storedServerTriples = TripleSets.select(
                resource.graph(),
                triple -> isServerManaged(triple) && !triple.getPredicate().equals(CreatorStamp.CREATED_BY));
        collectServerTriples();
        for (LdpResource container : tree.containersWithMembershipResource(resource)) {
            externalListings.add(new MemberListing(container, MembershipPattern.of(container)));
        }
    }

    private void collectServerTriples() {
        resource.model().types().forEach(type -> serverTriples.add(Triple.create(self, LdpTerms.TYPE, type)));
        if (membership != null && resource.model() != InteractionModel.BASIC_CONTAINER) {
            serverTriples.addAll(membership.settings(self, resource.model() == InteractionModel.INDIRECT_CONTAINER));
        }
        serverTriples.addAll(TripleSets.select(
                resource.graph(),
                triple -> isServerManaged(triple) && TripleSets.isGround(triple) && !isHidden(triple)));
        serverTriples.addAll(creator.served());
        Instant recorded = resource.recorded();
        if (recorded != null && resource.values(LdpTerms.MODIFIED).isEmpty()) {
            serverTriples.add(Triple.create(
                    self, LdpTerms.MODIFIED, RdfLiterals.typed(recorded.toString(), Vocabulary.XSD + "dateTime")));
        }
        if (!resource.path().isEmpty()) {
            MembershipPattern above = MembershipPattern.of(tree.parentOf(resource.path()));
            inverseMembershipTriples.addAll(above.inverse() ? above.triples(resource) : List.of());
        }
    }

    /** Whether triples of this form are server-managed. */
    boolean isServerManaged(Triple triple) {
        Node predicate = triple.getPredicate();
        if (!triple.getSubject().equals(self)) {
            return false;
        } else if (predicate.equals(LdpTerms.TYPE)) {
            Node type = triple.getObject();
            return resource.model().types().contains(type)
                    || (resource.isContainer()
                            && (type.equals(LdpTerms.api("Container"))
                                    || Stream.of(InteractionModel.values())
                                            .anyMatch(model -> model.type().equals(type))));
        }
        return predicate.getURI().startsWith(LdpTerms.HUB)
                || (resource.isContainer() && MembershipPattern.SETTINGS.contains(predicate));
    }

    /** Whether a stored triple is only for the hub's own use. */
    static boolean isHidden(Triple triple) {
        return triple.getPredicate().equals(MembershipPattern.SHOWN_IN)
                || triple.getPredicate().equals(CreatorStamp.CREATED_BY);
    }

    CreatorStamp creator() {
        return creator;
    }

    /** Whether the hub shows this time as the resource's {@code dcterms:modified}, or did so for an earlier version. */
    boolean isRecordedTime(Node literal) {
        Instant time = LiteralValues.instant(literal);
        return time != null && (time.equals(resource.recorded()) || tree.wasRecordedAt(resource.id(), time));
    }

    public ResourceTree tree() {
        return tree;
    }

    public LdpResource resource() {
        return resource;
    }

    /** The triples that clients have written. */
    public Set<Triple> clientTriples() {
        return clientTriples;
    }

    /** The server-managed triples that are stored in the entity, and are carried over by every update. */
    Set<Triple> storedServerTriples() {
        return storedServerTriples;
    }

    /** The server-managed triples that every representation includes. */
    public Set<Triple> serverTriples() {
        return serverTriples;
    }

    /** The membership triples of its container that have this resource as their subject. */
    public Set<Triple> inverseMembershipTriples() {
        return inverseMembershipTriples;
    }

    /** The server-managed triples that a client may send, including those that only some representations have. */
    Set<Triple> impliedTriples() {
        Set<Triple> implied = new HashSet<>(serverTriples);
        implied.addAll(inverseMembershipTriples);
        if (membership != null) {
            implied.addAll(membership.settings(self, true));
            implied.add(Triple.create(self, LdpTerms.TYPE, LdpTerms.api("Container")));
        }
        return implied;
    }

    /** The patterns by which a container lists its members. Empty for other resources. */
    public List<MembershipPattern> memberPatterns(boolean containment, boolean members, boolean terse) {
        Set<MembershipPattern> patterns = new LinkedHashSet<>();
        if (membership != null && containment) {
            patterns.add(MembershipPattern.direct(self, LdpTerms.CONTAINS));
            if (terse) {
                patterns.add(MembershipPattern.direct(self, LdpTerms.API_CONTAINS));
                patterns.add(MembershipPattern.direct(self, LdpTerms.api("member")));
            }
        }
        if (membership != null && members) {
            patterns.add(membership);
        }
        return List.copyOf(patterns);
    }

    /** Whether a triple has the form of this container's membership triples. */
    public boolean isMembership(Triple triple) {
        return membership != null && membership.matches(triple);
    }

    /** The other containers that have this resource as their membership resource. */
    public List<MemberListing> externalListings() {
        return externalListings;
    }

    public Iterator<LdpResource> members(LdpResource container) {
        return tree.members(container, null);
    }

    /** An opaque string that changes whenever any representation of the resource changes. */
    public String version() {
        if (version == null) {
            StringJoiner parts = new StringJoiner("\n");
            parts.add(tree.dataset().id() + " " + resource.version() + " " + resource.id() + " " + resource.url() + " "
                    + inverseMembershipTriples);
            Stream.concat(
                            Stream.of(resource).filter(LdpResource::isContainer),
                            externalListings.stream().map(MemberListing::container))
                    .forEach(container -> parts.add(tree.changeCount(container) + " " + container.id()));
            version = parts.toString();
        }
        return version;
    }
}
