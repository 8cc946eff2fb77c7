package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.LdpTerms;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** How a resource behaves over HTTP. It is fixed when the resource is created. */
public enum InteractionModel {
    RDF_SOURCE("RDFSource"),
    NON_RDF_SOURCE("NonRDFSource"),
    BASIC_CONTAINER("BasicContainer"),
    DIRECT_CONTAINER("DirectContainer"),
    INDIRECT_CONTAINER("IndirectContainer");

    private final String term;

    InteractionModel(String term) {
        this.term = term;
    }

    public Node type() {
        return LdpTerms.ldp(term);
    }

    public boolean isContainer() {
        return this != RDF_SOURCE && this != NON_RDF_SOURCE;
    }

    /** The types that the hub states for such a resource. */
    public List<Node> types() {
        return isContainer() ? List.of(LdpTerms.ldp("Container"), type(), RDF_SOURCE.type()) : List.of(type());
    }

    /** Whether any of these types is a container's, in the Recommendation, the draft or the Terse API. */
    public static boolean anyContainer(Collection<Node> types) {
        return Stream.of("", "Basic", "Direct", "Indirect", "Composite", "Aggregate")
                        .anyMatch(name -> types.contains(LdpTerms.ldp(name + "Container")))
                || types.contains(LdpTerms.api("Container"));
    }

    /** The container model that one of these types names, or else the one that the graph's membership settings imply. */
    public static InteractionModel ofContainer(Collection<Node> types, Set<Triple> graph, Node subject) {
        for (InteractionModel model : List.of(INDIRECT_CONTAINER, DIRECT_CONTAINER, BASIC_CONTAINER)) {
            if (types.contains(model.type())) {
                return model;
            }
        }
        Set<Node> predicates = graph.stream()
                .filter(triple -> triple.getSubject().equals(subject))
                .map(Triple::getPredicate)
                .collect(Collectors.toSet());
        return predicates.contains(MembershipPattern.INSERTED_CONTENT_RELATION)
                ? INDIRECT_CONTAINER
                : predicates.stream().anyMatch(MembershipPattern.SETTINGS::contains)
                        ? DIRECT_CONTAINER
                        : BASIC_CONTAINER;
    }
}
