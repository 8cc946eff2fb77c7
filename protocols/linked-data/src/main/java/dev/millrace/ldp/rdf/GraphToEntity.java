package dev.millrace.ldp.rdf;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.out.NodeFmtLib;

/**
 * Converts a graph to the one entity that stores it. Triples about the resource itself become the entity's members. A
 * blank node that is used once becomes a child entity, an RDF collection becomes a child whose only member is
 * {@link #LIST}, and all other subjects become children under {@link #INCLUDED}. {@link EntityToGraph} is the inverse.
 */
public final class GraphToEntity {
    static final String INCLUDED = LdpTerms.HUB + "included";
    static final String LIST = LdpTerms.HUB + "list";

    private final UnaryOperator<String> toStoredId;
    private final Map<Node, String> labels = new HashMap<>();

    private GraphToEntity(UnaryOperator<String> toStoredId) {
        this.toStoredId = toStoredId;
    }

    /** {@code toStoredId} maps each IRI, including the subject's, to the id under which it is stored. */
    public static Entity convert(Collection<Triple> graph, Node subject, UnaryOperator<String> toStoredId) {
        GraphToEntity converter = new GraphToEntity(toStoredId);
        List<GraphTree.Branch> tops = GraphTree.of(graph, subject, false);
        Entity.Builder entity = converter.members(tops.get(0));
        if (tops.size() > 1) {
            entity.put(
                    INCLUDED,
                    new Value.Items(tops.stream().skip(1).map(converter::value).toList()));
        }
        return entity.build();
    }

    /** Whether two converted graphs are equal, ignoring the order of their triples. */
    public static boolean sameGraph(Entity first, Entity second) {
        return canonicalText(new Value.Child(first), false).equals(canonicalText(new Value.Child(second), false));
    }

    /**
     * Returns {@code next}, with each member whose triples did not change taken from {@code written}. That preserves
     * what another protocol stored and a graph cannot express: order, duplicates, nulls, and empty or nested lists.
     *
     * @param before {@code written}, converted to a graph and back
     */
    public static Entity preserveUnchanged(Entity next, Entity before, Entity written) {
        SortedMap<String, Value> props = new TreeMap<>(next.props());
        SortedMap<String, Value> refs = new TreeMap<>(next.refs());
        next.members().forEach((name, value) -> {
            Value old = before.get(name);
            Value exact = written.get(name);
            if (old != null
                    && exact != null
                    && !name.equals(INCLUDED)
                    && isSelfContained(exact)
                    && canonicalText(old, false).equals(canonicalText(value, false))) {
                props.compute(name, (key, unused) -> written.props().get(key));
                refs.compute(name, (key, unused) -> written.refs().get(key));
            }
        });
        written.members().forEach((name, value) -> {
            if (before.get(name) == null && next.get(name) == null && hasOnlyNulls(value)) {
                props.compute(name, (key, unused) -> written.props().get(key));
                refs.compute(name, (key, unused) -> written.refs().get(key));
            }
        });
        return new Entity(next.id(), false, props, refs);
    }

    private static boolean hasOnlyNulls(Value value) {
        return value instanceof Value.Items list
                ? list.items().stream().allMatch(GraphToEntity::hasOnlyNulls)
                : value == Value.Word.NULL;
    }

    /** Whether a value involves no node that another member could refer to. */
    private static boolean isSelfContained(Value value) {
        if (value instanceof Value.Child child) {
            return child.entity().id().isEmpty()
                    && child.entity().members().values().stream().allMatch(GraphToEntity::isSelfContained);
        } else if (value instanceof Value.Items list) {
            return list.items().stream().allMatch(GraphToEntity::isSelfContained);
        }
        return !(value instanceof Value.Ref ref && ref.uri().startsWith("_:"));
    }

    /** Equal for values that differ only in the order within a member. Length prefixes keep it unambiguous. */
    private static String canonicalText(Value value, boolean ordered) {
        Stream<String> parts;
        if (value instanceof Value.Child child) {
            parts = Stream.concat(
                    Stream.of("child " + child.entity().id()),
                    child.entity().members().entrySet().stream()
                            .flatMap(member -> Stream.of(
                                    member.getKey(),
                                    canonicalText(
                                            member.getValue(), member.getKey().equals(LIST)))));
        } else if (value instanceof Value.Items list) {
            Stream<String> items = list.items().stream().map(item -> canonicalText(item, false));
            parts = Stream.concat(Stream.of("items"), ordered ? items : items.sorted());
        } else {
            parts = value instanceof Value.Ref ref
                    ? Stream.of("ref", ref.uri())
                    : Stream.of(NodeFmtLib.strNT(RdfLiterals.toLiteral(value)));
        }
        return parts.map(part -> part.length() + ":" + part).collect(Collectors.joining());
    }

    private Entity.Builder members(GraphTree.Branch branch) {
        Entity.Builder entity = Entity.builder(branch.labelled() ? id(branch.subject()) : "");
        branch.members().forEach((predicate, items) -> {
            Map<Boolean, List<Value>> split =
                    items.stream().map(this::value).collect(Collectors.partitioningBy(Value.Ref.class::isInstance));
            split.values().stream()
                    .filter(values -> !values.isEmpty())
                    .forEach(values ->
                            entity.put(id(predicate), values.size() == 1 ? values.get(0) : new Value.Items(values)));
        });
        return entity;
    }

    private Value value(GraphTree.TripleObject item) {
        if (item instanceof GraphTree.Branch branch) {
            return new Value.Child(members(branch).build());
        } else if (item instanceof GraphTree.RdfList sequence) {
            Value items =
                    new Value.Items(sequence.items().stream().map(this::value).toList());
            return new Value.Child(Entity.builder("").put(LIST, items).build());
        }
        Node node = ((GraphTree.Leaf) item).node();
        return node.isLiteral() ? RdfLiterals.toValue(node) : new Value.Ref(id(node));
    }

    private String id(Node node) {
        return node.isBlank()
                ? labels.computeIfAbsent(node, unused -> "_:b" + labels.size())
                : toStoredId.apply(node.getURI());
    }
}
