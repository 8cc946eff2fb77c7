package dev.millrace.ldp.terse;

import dev.millrace.ldp.rdf.GraphPatch;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.ldp.rdf.UndefinedTerms;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/**
 * A Terse patch. Without {@code @remove}, each subject and predicate in the body replaces its existing triples. With
 * it, the triples that match that graph are removed ({@code api:any} is the wildcard), and then the body is added.
 */
public final class TersePatch implements GraphPatch {
    private static final Node WILDCARD = LdpTerms.api("any");

    private final Set<Triple> additions;
    private final Set<Triple> removals = new LinkedHashSet<>();

    /** With {@code merging}, a body without {@code @remove} only adds. */
    public TersePatch(Json document, String base, boolean merging, Limits limits) {
        Json.Obj root = document.asObject("body");
        TerseContext context = new TerseContext(base);
        TerseReader reader = new TerseReader(limits);
        additions = reader.read(root, context);
        Json remove = root.get("@remove");
        if (remove != null) {
            new TerseReader(limits).read(remove, context.within(root)).forEach(triple -> removals.add(pattern(triple)));
        } else if (!merging) {
            removals.addAll(reader.mentioned());
        }
        UndefinedTerms.check(
                root,
                Stream.concat(reader.mentioned().stream(), removals.stream()).toList());
    }

    private static Triple pattern(Triple triple) {
        if (!TripleSets.isGround(triple)) {
            throw Problem.invalid("a blank node in '@remove' matches nothing; give each node an '@id', or api:any");
        }
        UnaryOperator<Node> open = node -> node.equals(WILDCARD) ? Node.ANY : node;
        return Triple.create(
                open.apply(triple.getSubject()), open.apply(triple.getPredicate()), open.apply(triple.getObject()));
    }

    @Override
    public List<Triple> removals() {
        return List.copyOf(removals);
    }

    @Override
    public Set<Triple> apply(Set<Triple> graph) {
        Set<Triple> after = TripleSets.select(graph, triple -> !removes(triple));
        dropDetached(graph, after);
        after.addAll(additions);
        return after;
    }

    private boolean removes(Triple triple) {
        for (int open = 0; open < 8; open++) {
            if (removals.contains(Triple.create(
                    (open & 1) == 0 ? triple.getSubject() : Node.ANY,
                    (open & 2) == 0 ? triple.getPredicate() : Node.ANY,
                    (open & 4) == 0 ? triple.getObject() : Node.ANY))) {
                return true;
            }
        }
        return false;
    }

    /**
     * Removes blank nodes that lost their last referrer. No patch can name them, so a replaced list would otherwise
     * stay forever.
     */
    private static void dropDetached(Set<Triple> before, Set<Triple> after) {
        Map<Node, List<Triple>> described = after.stream().collect(Collectors.groupingBy(Triple::getSubject));
        Map<Node, Integer> references = new HashMap<>();
        before.forEach(triple -> references.merge(triple.getObject(), 1, Integer::sum));
        Deque<Triple> gone = new ArrayDeque<>(TripleSets.select(before, triple -> !after.contains(triple)));
        while (!gone.isEmpty()) {
            Node object = gone.remove().getObject();
            if (object.isBlank() && references.merge(object, -1, Integer::sum) == 0) {
                described.getOrDefault(object, List.of()).stream()
                        .filter(after::remove)
                        .forEach(gone::add);
            }
        }
    }
}
