package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.GraphPatch;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.LiteralValues;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/**
 * Extracts the client's own triples from a graph that it sent. Server-managed triples may be omitted or sent back
 * unchanged; any change to them is a conflict. The creator and the time of the last change are only defaults, which a document may replace.
 */
final class ServerManagedTripleCheck {
    private static final int MAX_TIMES_LOOKED_UP = 8;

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
                .filter(triple -> !isReplacedDefault(triple, after))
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
        Set<Triple> implied = state.impliedTriples().stream()
                .filter(triple -> !triple.getPredicate().equals(LdpTerms.CREATOR) || !isReplacedDefault(triple, graph))
                .map(LiteralValues::canonical)
                .collect(Collectors.toSet());
        clientTriples.removeIf(triple -> implied.contains(LiteralValues.canonical(triple)));
        removeRecordedTimes(clientTriples);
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

    /** Whether a graph states a creator or a time of its own where the hub has this one. */
    private boolean isReplacedDefault(Triple triple, Set<Triple> graph) {
        return (triple.getPredicate().equals(LdpTerms.CREATOR)
                        || triple.getPredicate().equals(LdpTerms.MODIFIED))
                && TripleSets.objects(graph, triple.getSubject(), triple.getPredicate()).stream()
                        .anyMatch(value -> !value.equals(triple.getObject()));
    }

    /** A client that saves twice sends the time that it first read. Kept as the document's own, that would never change again. */
    private void removeRecordedTimes(Set<Triple> clientTriples) {
        Node self = state.resource().node();
        boolean hubShowsTime = !TripleSets.objects(state.serverTriples(), self, LdpTerms.MODIFIED)
                .isEmpty();
        TripleSets.objects(clientTriples, self, LdpTerms.MODIFIED).stream()
                .map(time -> Triple.create(self, LdpTerms.MODIFIED, time))
                .filter(triple -> !state.clientTriples().contains(triple))
                .limit(MAX_TIMES_LOOKED_UP)
                .forEach(triple -> {
                    Node time = triple.getObject();
                    if (state.isRecordedTime(time)) {
                        clientTriples.remove(triple);
                    } else if (hubShowsTime
                            && time.isLiteral()
                            && time.getLiteralLexicalForm().chars().noneMatch(Character::isDigit)) {
                        throw Problem.conflict("the request states " + LdpTerms.describe(triple)
                                + ", but only a date can replace the time of the last change");
                    }
                });
    }

    private boolean isBelowContainer(Node node) {
        return !node.isURI() || node.getURI().startsWith(state.resource().url());
    }

    /** Removes from {@code clientTriples} the triples of {@code graph} that list a container's members. */
    private void removeMemberTriples(
            ResourceState.MemberListing listing, Set<Triple> graph, Set<Triple> clientTriples, boolean allOrNone) {
        Map<Triple, List<Triple>> sent = graph.stream()
                .filter(listing.pattern()::matches)
                .collect(Collectors.groupingBy(LiteralValues::canonical));
        Triple firstMissing = null;
        boolean anyListed = false;
        for (Iterator<LdpResource> members = state.members(listing.container()); members.hasNext(); ) {
            for (Triple triple : listing.pattern().triples(members.next())) {
                List<Triple> spellings = sent.get(LiteralValues.canonical(triple));
                if (spellings != null) {
                    anyListed = true;
                    spellings.stream()
                            .filter(spelling -> !state.clientTriples().contains(spelling))
                            .forEach(clientTriples::remove);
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
