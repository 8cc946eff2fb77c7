package dev.millrace.ldp.rdf;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;

/**
 * Converts an entity to a graph, whichever protocol wrote it. The same entity always gives the same triples, blank node
 * labels and order.
 */
public final class EntityToGraph {
    private final UnaryOperator<String> toServedIri;
    private final Set<Triple> graph = new LinkedHashSet<>();
    private final Map<String, Node> labels = new HashMap<>();
    private int blanks;

    private EntityToGraph(UnaryOperator<String> toServedIri) {
        this.toServedIri = toServedIri;
    }

    /** {@code toServedIri} maps each stored id to the IRI that clients see. */
    public static Set<Triple> convert(Entity entity, UnaryOperator<String> toServedIri) {
        EntityToGraph converter = new EntityToGraph(toServedIri);
        converter.describe(entity);
        return converter.graph;
    }

    private Node describe(Entity entity) {
        Value list = entity.get(GraphToEntity.LIST);
        if (list != null && entity.id().isEmpty() && entity.members().size() == 1) {
            List<Node> items = new ArrayList<>();
            list.forEachLeaf(leaf -> items.add(term(leaf)));
            return TripleSets.emitList(items, this::blank, graph::add);
        }
        Node subject = node(entity.id());
        List<Value> included = new ArrayList<>();
        entity.members().forEach((name, value) -> {
            Node predicate = LdpTerms.iri(toServedIri.apply(name));
            value.forEachLeaf(
                    name.equals(GraphToEntity.INCLUDED)
                            ? included::add
                            : leaf -> graph.add(Triple.create(subject, predicate, term(leaf))));
        });
        included.forEach(this::term);
        return subject;
    }

    private Node term(Value leaf) {
        if (leaf instanceof Value.Child child) {
            return describe(child.entity());
        }
        return leaf instanceof Value.Ref ref ? node(ref.uri()) : RdfLiterals.toLiteral(leaf);
    }

    private Node node(String id) {
        if (id.isEmpty()) {
            return blank();
        }
        return id.startsWith("_:")
                ? labels.computeIfAbsent(id, unused -> blank())
                : LdpTerms.iri(toServedIri.apply(id));
    }

    private Node blank() {
        return NodeFactory.createBlankNode("b" + blanks++);
    }
}
