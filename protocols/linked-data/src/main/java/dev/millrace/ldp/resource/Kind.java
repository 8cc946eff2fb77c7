package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.Terms;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** How a resource behaves over HTTP. It is fixed when the resource is created. */
public enum Kind {
    SOURCE("RDFSource"),
    BINARY("NonRDFSource"),
    BASIC("BasicContainer"),
    DIRECT("DirectContainer"),
    INDIRECT("IndirectContainer");

    private final String term;

    Kind(String term) {
        this.term = term;
    }

    public Node type() {
        return Terms.ldp(term);
    }

    public boolean isContainer() {
        return this != SOURCE && this != BINARY;
    }

    /** The types that the hub states for such a resource. */
    public List<Node> types() {
        return isContainer() ? List.of(Terms.ldp("Container"), type(), SOURCE.type()) : List.of(type());
    }

    /** Whether any of these types is a container's, in the Recommendation, the draft or the Terse API. */
    public static boolean anyContainer(Collection<Node> types) {
        return Stream.of("", "Basic", "Direct", "Indirect", "Composite", "Aggregate")
                        .anyMatch(name -> types.contains(Terms.ldp(name + "Container")))
                || types.contains(Terms.api("Container"));
    }

    /** The container model that one of these types names, or else the one that the graph's membership settings imply. */
    public static Kind container(Collection<Node> types, Set<Triple> graph, Node subject) {
        for (Kind kind : List.of(INDIRECT, DIRECT, BASIC)) {
            if (types.contains(kind.type())) {
                return kind;
            }
        }
        Set<Node> predicates = graph.stream()
                .filter(triple -> triple.getSubject().equals(subject))
                .map(Triple::getPredicate)
                .collect(Collectors.toSet());
        return predicates.contains(Membership.INSERTED)
                ? INDIRECT
                : predicates.stream().anyMatch(Membership.SETTINGS::contains) ? DIRECT : BASIC;
    }
}
