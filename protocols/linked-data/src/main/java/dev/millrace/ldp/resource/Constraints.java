package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.Graphs;
import dev.millrace.ldp.rdf.Patch;
import dev.millrace.ldp.rdf.Terms;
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
final class Constraints {
    private final State state;
    private final List<State.Listing> listings = new ArrayList<>();

    Constraints(State state) {
        this.state = state;
        state.rules(true, true, true).forEach(rule -> listings.add(new State.Listing(state.resource(), rule)));
        listings.addAll(state.foreign());
    }

    /** The client's triples for a new resource. */
    Set<Triple> created(Set<Triple> graph) {
        return own(graph, false, true);
    }

    /** The client's triples after a PUT, which must list either all of a container's members or none. */
    Set<Triple> replaced(Set<Triple> graph) {
        Set<Triple> own = own(graph, true, false);
        Set<Triple> referenced = Graphs.select(state.own(), state::isMembership);
        if (graph.stream().anyMatch(state::isMembership)) {
            referenced.stream()
                    .filter(triple -> !graph.contains(triple))
                    .findFirst()
                    .ifPresent(missing -> {
                        throw members("leaves out", missing);
                    });
        }
        own.addAll(referenced);
        return own;
    }

    /** The client's triples after a patch. The patch sees every triple except those that list members. */
    Set<Triple> patched(Patch patch) {
        Set<Triple> before = new LinkedHashSet<>(state.own());
        before.addAll(state.managed());
        before.addAll(state.inherited());
        Set<Triple> after = patch.apply(before);
        // A pattern with a wildcard predicate, or one for all types, applies only to the client's own triples.
        List<Triple> explicitRemovals = patch.removals().stream()
                .filter(pattern -> pattern.getPredicate().isURI())
                .filter(pattern -> !pattern.getPredicate().equals(Terms.TYPE)
                        || pattern.getObject().isURI())
                .toList();
        Predicate<Triple> removed = triple ->
                !after.contains(triple) && explicitRemovals.stream().anyMatch(pattern -> Graphs.fits(pattern, triple));
        Stream.concat(state.managed().stream(), state.inherited().stream())
                .filter(removed)
                .findFirst()
                .ifPresent(triple -> {
                    throw managed("removes", triple);
                });
        for (State.Listing listing : listings) {
            if (explicitRemovals.stream()
                    .anyMatch(pattern ->
                            pattern.getPredicate().equals(listing.rule().predicate()))) {
                forEach(listing, triple -> {
                    if (removed.test(triple)) {
                        throw members("removes", triple);
                    }
                });
            }
        }
        return own(after, false, true);
    }

    /**
     * Checks a graph, and returns it without the server-managed triples.
     *
     * @param allOrNone whether a graph that lists some members of a container must list them all
     * @param externalMembers whether an aggregate container may gain members that are not below it
     */
    private Set<Triple> own(Set<Triple> graph, boolean allOrNone, boolean externalMembers) {
        Set<Triple> own = new LinkedHashSet<>(graph);
        own.removeAll(state.implied());
        for (State.Listing listing : listings) {
            if (graph.stream()
                    .anyMatch(triple ->
                            listing.rule().covers(triple) && !state.own().contains(triple))) {
                takeOut(listing, graph, own, allOrNone);
            }
        }
        boolean aggregate =
                own.contains(Triple.create(state.resource().node(), Terms.TYPE, Terms.ldp("AggregateContainer")));
        if (aggregate
                && own.contains(Triple.create(state.resource().node(), Terms.TYPE, Terms.ldp("CompositeContainer")))) {
            throw Problem.conflict("a container cannot be both composite and aggregate");
        }
        List<Membership> rules = state.rules(true, true, true);
        for (Triple triple : Graphs.select(own, candidate -> !state.own().contains(candidate))) {
            if (state.isManaged(triple) || triple.getPredicate().getURI().startsWith(Terms.HUB)) {
                throw managed("states", triple);
            }
            boolean reference =
                    aggregate && externalMembers && state.isMembership(triple) && !below(triple.getObject());
            if (!reference && rules.stream().anyMatch(rule -> rule.covers(triple))) {
                throw members("adds", triple);
            }
        }
        return own;
    }

    private boolean below(Node node) {
        return !node.isURI() || node.getURI().startsWith(state.resource().url());
    }

    /** Removes from {@code own} the triples of {@code graph} that list a container's members. */
    private void takeOut(State.Listing listing, Set<Triple> graph, Set<Triple> own, boolean allOrNone) {
        Triple firstMissing = null;
        boolean anyListed = false;
        for (Iterator<Resource> members = state.members(listing.container()); members.hasNext(); ) {
            for (Triple triple : listing.rule().triples(members.next())) {
                if (graph.contains(triple)) {
                    anyListed = true;
                    if (!state.own().contains(triple)) {
                        own.remove(triple);
                    }
                } else if (firstMissing == null) {
                    firstMissing = triple;
                }
            }
        }
        if (allOrNone && anyListed && firstMissing != null) {
            throw members("leaves out", firstMissing);
        }
    }

    private void forEach(State.Listing listing, Consumer<Triple> action) {
        state.members(listing.container())
                .forEachRemaining(member -> listing.rule().triples(member).forEach(action));
    }

    private static Problem managed(String verb, Triple triple) {
        return Problem.conflict("the request " + verb + " " + Terms.show(triple)
                + ", but the hub manages that; leave such triples out, or as they are");
    }

    private static Problem members(String verb, Triple triple) {
        return Problem.conflict("the request " + verb + " " + Terms.show(triple)
                + ", but a container's members change only by creating and deleting them");
    }
}
