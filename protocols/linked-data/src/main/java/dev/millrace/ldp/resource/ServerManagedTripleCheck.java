package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.GraphPatch;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/**
 * Extracts the client's own triples from a graph that it sent. Server-managed triples may be omitted or sent back
 * unchanged; any change to them is a conflict.
 */
final class ServerManagedTripleCheck {
    private final ResourceState state;
    private final List<ResourceState.MemberListing> listings = new ArrayList<>();

    ServerManagedTripleCheck(ResourceState state) {
        this.state = state;
        state.memberPatterns(true, true, true)
                .forEach(memberPattern ->
                        listings.add(new ResourceState.MemberListing(state.resource(), memberPattern)));
        listings.addAll(state.externalListings());
    }

    /** The client's triples for a new resource. */
    Set<Triple> checkCreate(Set<Triple> graph) {
        return clientTriples(graph, false, true);
    }

    /** The client's triples after a PUT, which must list either all of a container's members or none. */
    Set<Triple> checkReplace(Set<Triple> graph) {
        Set<Triple> clientTriples = clientTriples(graph, true, false);
        Set<Triple> referenced = TripleSets.select(state.clientTriples(), state::isMembership);
        if (graph.stream().anyMatch(state::isMembership)) {
            referenced.stream()
                    .filter(triple -> !graph.contains(triple))
                    .findFirst()
                    .ifPresent(missing -> {
                        throw membersConflict("leaves out", missing);
                    });
        }
        clientTriples.addAll(referenced);
        return clientTriples;
    }

    /** The client's triples after a patch. The patch sees every triple except those that list members. */
    Set<Triple> checkPatch(GraphPatch patch) {
        Set<Triple> before = new LinkedHashSet<>(state.clientTriples());
        before.addAll(state.serverTriples());
        before.addAll(state.inverseMembershipTriples());
        Set<Triple> after = patch.apply(before);
        // A pattern with a wildcard predicate, or one for all types, applies only to the client's own triples.
        List<Triple> explicitRemovals = patch.removals().stream()
                .filter(pattern -> pattern.getPredicate().isURI())
                .filter(pattern -> !pattern.getPredicate().equals(LdpTerms.TYPE)
                        || pattern.getObject().isURI())
                .toList();
        Predicate<Triple> removed = triple -> !after.contains(triple)
                && explicitRemovals.stream().anyMatch(pattern -> TripleSets.matches(pattern, triple));
        Stream.concat(state.serverTriples().stream(), state.inverseMembershipTriples().stream())
                .filter(removed)
                .findFirst()
                .ifPresent(triple -> {
                    throw serverManagedConflict("removes", triple);
                });
        for (ResourceState.MemberListing listing : listings) {
            if (explicitRemovals.stream()
                    .anyMatch(pattern ->
                            pattern.getPredicate().equals(listing.pattern().predicate()))) {
                forEach(listing, triple -> {
                    if (removed.test(triple)) {
                        throw membersConflict("removes", triple);
                    }
                });
            }
        }
        return clientTriples(after, false, true);
    }

    /**
     * Checks a graph, and returns it without the server-managed triples.
     *
     * @param allOrNone whether a graph that lists some members of a container must list them all
     * @param externalMembers whether an aggregate container may gain members that are not below it
     */
    private Set<Triple> clientTriples(Set<Triple> graph, boolean allOrNone, boolean externalMembers) {
        Set<Triple> clientTriples = new LinkedHashSet<>(graph);
        clientTriples.removeAll(state.impliedTriples());
        for (ResourceState.MemberListing listing : listings) {
            if (graph.stream()
                    .anyMatch(triple -> listing.pattern().matches(triple)
                            && !state.clientTriples().contains(triple))) {
                removeMemberTriples(listing, graph, clientTriples, allOrNone);
            }
        }
        boolean aggregate = clientTriples.contains(
                Triple.create(state.resource().node(), LdpTerms.TYPE, LdpTerms.ldp("AggregateContainer")));
        if (aggregate
                && clientTriples.contains(
                        Triple.create(state.resource().node(), LdpTerms.TYPE, LdpTerms.ldp("CompositeContainer")))) {
            throw Problem.conflict("a container cannot be both composite and aggregate");
        }
        List<MembershipPattern> patterns = state.memberPatterns(true, true, true);
        for (Triple triple : TripleSets.select(
                clientTriples, candidate -> !state.clientTriples().contains(candidate))) {
            if (state.isServerManaged(triple) || triple.getPredicate().getURI().startsWith(LdpTerms.HUB)) {
                throw serverManagedConflict("states", triple);
            }
            boolean reference =
                    aggregate && externalMembers && state.isMembership(triple) && !isBelowContainer(triple.getObject());
            if (!reference && patterns.stream().anyMatch(memberPattern -> memberPattern.matches(triple))) {
                throw membersConflict("adds", triple);
            }
        }
        return clientTriples;
    }

    private boolean isBelowContainer(Node node) {
        return !node.isURI() || node.getURI().startsWith(state.resource().url());
    }

    /** Removes from {@code clientTriples} the triples of {@code graph} that list a container's members. */
    private void removeMemberTriples(
            ResourceState.MemberListing listing, Set<Triple> graph, Set<Triple> clientTriples, boolean allOrNone) {
        Triple firstMissing = null;
        boolean anyListed = false;
        for (Iterator<LdpResource> members = state.members(listing.container()); members.hasNext(); ) {
            for (Triple triple : listing.pattern().triples(members.next())) {
                if (graph.contains(triple)) {
                    anyListed = true;
                    if (!state.clientTriples().contains(triple)) {
                        clientTriples.remove(triple);
                    }
                } else if (firstMissing == null) {
                    firstMissing = triple;
                }
            }
        }
        if (allOrNone && anyListed && firstMissing != null) {
            throw membersConflict("leaves out", firstMissing);
        }
    }

    private void forEach(ResourceState.MemberListing listing, Consumer<Triple> action) {
        state.members(listing.container())
                .forEachRemaining(member -> listing.pattern().triples(member).forEach(action));
    }

    private static Problem serverManagedConflict(String verb, Triple triple) {
        return Problem.conflict("the request " + verb + " " + LdpTerms.describe(triple)
                + ", but the hub manages that; leave such triples out, or as they are");
    }

    private static Problem membersConflict(String verb, Triple triple) {
        return Problem.conflict("the request " + verb + " " + LdpTerms.describe(triple)
                + ", but a container's members change only by creating and deleting them");
    }
}
