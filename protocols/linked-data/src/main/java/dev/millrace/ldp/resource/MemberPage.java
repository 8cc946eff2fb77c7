package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.Graphs;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.rdf.Tree;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/**
 * One page of a container's members. A forward page in path order reads only its own members. A sorted or backward page
 * scans the container, but holds only one page in memory.
 *
 * @param triples for each member, the triples that list it and its own inlined triples
 */
public record MemberPage(
        List<Triple> triples,
        List<Node> sortedBy,
        @Nullable Cursor previous,
        @Nullable Cursor next) {
    /** The triples of a member up to this size are inlined in the page. */
    private static final int LARGEST_INLINED = 4 << 10;

    /**
     * Selects a page.
     *
     * @param from null for the first page
     * @param types the RDF types that each member must have
     */
    public record Window(@Nullable Cursor from, boolean backwards, int size, List<Node> types) {}

    public static MemberPage of(State state, List<Membership> rules, Window window) {
        Cursor from = window.from();
        List<Node> sortedBy = from != null ? from.predicates() : sortPredicates(state);
        boolean inPathOrder = sortedBy.isEmpty();
        Comparator<Cursor> order = window.backwards() ? Comparator.reverseOrder() : Comparator.naturalOrder();
        TreeMap<Cursor, List<Triple>> chosen = new TreeMap<>(order);
        boolean more = false;
        Iterator<Resource> members = state.space()
                .members(state.resource(), inPathOrder && from != null && !window.backwards() ? from.path() : null);
        while (members.hasNext() && !(more && inPathOrder && !window.backwards())) {
            Resource member = members.next();
            Cursor place = Cursor.of(member, sortedBy);
            if (from != null && order.compare(place, from) <= 0) {
                if (inPathOrder) {
                    break;
                }
            } else if (window.types().stream().allMatch(type -> hasType(member, type))) {
                if (chosen.size() < window.size() || order.compare(place, chosen.lastKey()) < 0) {
                    more |= chosen.size() == window.size();
                    chosen.put(place, triples(member, rules, sortedBy));
                    if (chosen.size() > window.size()) {
                        chosen.pollLastEntry();
                    }
                } else {
                    more = true;
                }
            }
        }
        NavigableMap<Cursor, List<Triple>> page = window.backwards() ? chosen.descendingMap() : chosen;
        Cursor first = page.isEmpty() ? from : page.firstKey();
        Cursor last = page.isEmpty() ? from : page.lastKey();
        return new MemberPage(
                page.values().stream().flatMap(List::stream).toList(),
                sortedBy,
                (window.backwards() ? more : from != null) ? first : null,
                window.backwards() || more ? last : null);
    }

    private static boolean hasType(Resource member, Node type) {
        return member.values(Terms.TYPE).contains(type)
                || member.kind().types().contains(type)
                || (member.isContainer() && type.equals(Terms.api("Container")));
    }

    private static List<Triple> triples(Resource member, List<Membership> rules, List<Node> sortedBy) {
        List<Triple> triples = new ArrayList<>();
        rules.forEach(rule -> triples.addAll(rule.triples(member)));
        boolean small = member.size() <= LARGEST_INLINED;
        if (small || !sortedBy.isEmpty()) {
            Node subject = member.node();
            triples.addAll(Graphs.select(
                    member.graph(),
                    triple -> triple.getSubject().equals(subject)
                            && Graphs.ground(triple)
                            && !triple.getPredicate().equals(Membership.SHOWN_IN)
                            && (small
                                    || (sortedBy.contains(triple.getPredicate())
                                            && triple.getObject().toString().length() <= LARGEST_INLINED))));
        }
        return triples;
    }

    /** The container's {@code ldp:containerSortPredicates}, given as a list or as a single IRI. */
    private static List<Node> sortPredicates(State state) {
        Tree.Branch root = Tree.of(state.own(), state.resource().node(), false).get(0);
        return root.members().getOrDefault(Terms.SORT_PREDICATES, List.of()).stream()
                .flatMap(item -> item instanceof Tree.Sequence list ? list.items().stream() : Stream.of(item))
                .flatMap(item -> item instanceof Tree.Leaf leaf ? Stream.of(leaf.node()) : Stream.<Node>empty())
                .filter(node -> node.isURI() && !node.equals(Terms.NIL))
                .toList();
    }
}
