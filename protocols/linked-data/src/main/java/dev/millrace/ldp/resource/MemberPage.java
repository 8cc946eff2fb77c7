package dev.millrace.ldp.resource;

import static java.util.Objects.requireNonNull;

import dev.millrace.ldp.rdf.GraphTree;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.LiteralValues;
import dev.millrace.ldp.rdf.RdfFootprint;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.platform.memory.MemoryLease;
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
        @Nullable MemberCursor previous,
        @Nullable MemberCursor next) {
    /** The triples of a member up to this size are inlined in the page. */
    private static final int MAX_INLINED_BYTES = 4 << 10;

    /**
     * Selects a page.
     *
     * @param from null for the first page
     * @param types the RDF types that each member must have
     * @param values the predicates and objects that each member must have; the object {@code api:any} matches any
     */
    public record MemberPageRequest(
            @Nullable MemberCursor from, boolean backwards, int size, List<Node> types, List<Triple> values) {
        public boolean isFiltered() {
            return !types.isEmpty() || !values.isEmpty();
        }

        boolean matches(LdpResource member) {
            return types.stream().allMatch(type -> hasType(member, type))
                    && values.stream().allMatch(value -> hasValue(member, value));
        }
    }

    public static MemberPage of(ResourceState state, List<MembershipPattern> patterns, MemberPageRequest request) {
        MemberCursor from = request.from();
        List<Node> sortedBy = from != null ? from.predicates() : sortPredicates(state);
        boolean inPathOrder = sortedBy.isEmpty();
        Comparator<MemberCursor> order = request.backwards() ? Comparator.reverseOrder() : Comparator.naturalOrder();
        TreeMap<MemberCursor, List<Triple>> chosen = new TreeMap<>(order);
        boolean more = false;
        long bytes = 0;
        long charged = 0;
        Iterator<LdpResource> members = state.tree()
                .members(state.resource(), inPathOrder && from != null && !request.backwards() ? from.path() : null);
        while (members.hasNext() && !(more && inPathOrder && !request.backwards())) {
            LdpResource member = members.next();
            MemberCursor cursor = MemberCursor.of(member, sortedBy);
            if (from != null && order.compare(cursor, from) <= 0) {
                if (inPathOrder) {
                    break;
                }
            } else if (request.matches(member)) {
                if (chosen.size() < request.size() || order.compare(cursor, chosen.lastKey()) < 0) {
                    more |= chosen.size() == request.size();
                    List<Triple> triples = triples(member, patterns, sortedBy);
                    chosen.put(cursor, triples);
                    bytes += RdfFootprint.ofLines(triples);
                    if (chosen.size() > request.size()) {
                        bytes -= RdfFootprint.ofLines(
                                requireNonNull(chosen.pollLastEntry()).getValue());
                    }
                    MemoryLease.hold(Math.max(0, bytes - charged));
                    charged = Math.max(charged, bytes);
                } else {
                    more = true;
                }
            }
        }
        NavigableMap<MemberCursor, List<Triple>> page = request.backwards() ? chosen.descendingMap() : chosen;
        MemberCursor first = page.isEmpty() ? from : page.firstKey();
        MemberCursor last = page.isEmpty() ? from : page.lastKey();
        return new MemberPage(
                page.values().stream().flatMap(List::stream).toList(),
                sortedBy,
                (request.backwards() ? more : from != null) ? first : null,
                request.backwards() || more ? last : null);
    }

    private static boolean hasValue(LdpResource member, Triple wanted) {
        Node object = LiteralValues.canonical(wanted.getObject());
        return member.values(wanted.getPredicate()).stream()
                .anyMatch(value -> object.equals(LdpTerms.api("any")) || object.equals(LiteralValues.canonical(value)));
    }

    private static boolean hasType(LdpResource member, Node type) {
        return member.values(LdpTerms.TYPE).contains(type)
                || member.model().types().contains(type)
                || (member.isContainer() && type.equals(LdpTerms.api("Container")));
    }

    private static List<Triple> triples(LdpResource member, List<MembershipPattern> patterns, List<Node> sortedBy) {
        List<Triple> triples = new ArrayList<>();
        patterns.forEach(memberPattern -> triples.addAll(memberPattern.triples(member)));
        boolean small = member.size() <= MAX_INLINED_BYTES;
        if (small || !sortedBy.isEmpty()) {
            Node subject = member.node();
            triples.addAll(TripleSets.select(
                    member.graph(),
                    triple -> triple.getSubject().equals(subject)
                            && TripleSets.isGround(triple)
                            && !ResourceState.isHidden(triple)
                            && (small
                                    || (sortedBy.contains(triple.getPredicate())
                                            && triple.getObject().toString().length() <= MAX_INLINED_BYTES))));
        }
        return triples;
    }

    /** The container's {@code ldp:containerSortPredicates}, given as a list or as a single IRI. */
    private static List<Node> sortPredicates(ResourceState state) {
        GraphTree.Branch root = GraphTree.of(
                        state.clientTriples(), state.resource().node(), false)
                .get(0);
        return root.members().getOrDefault(LdpTerms.SORT_PREDICATES, List.of()).stream()
                .flatMap(item -> item instanceof GraphTree.RdfList list ? list.items().stream() : Stream.of(item))
                .flatMap(item -> item instanceof GraphTree.Leaf leaf ? Stream.of(leaf.node()) : Stream.<Node>empty())
                .filter(node -> node.isURI() && !node.equals(LdpTerms.NIL))
                .toList();
    }
}
