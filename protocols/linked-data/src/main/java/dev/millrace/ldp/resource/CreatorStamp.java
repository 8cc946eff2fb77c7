package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.schemas.entity.Vocabulary;
import java.util.List;
import java.util.Set;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/**
 * The name of whoever created a resource. It is the resource's {@code dcterms:creator} until the document states its own,
 * and is then kept out of sight under {@link #CREATED_BY}.
 *
 * @param name null if the resource was not created through LDP
 */
record CreatorStamp(Node self, @Nullable Node name, boolean shown) {
    /** Says that the creators are the document's own. Its value is empty if there is no name to keep. */
    static final Node CREATED_BY = LdpTerms.hub("createdBy");

    private static final Node NO_NAME = NodeFactory.createLiteralString("");

    static CreatorStamp of(LdpResource resource) {
        List<Node> kept = resource.values(CREATED_BY);
        List<Node> names = kept.isEmpty() ? resource.values(LdpTerms.CREATOR) : kept;
        boolean named = isOneName(names);
        return new CreatorStamp(resource.node(), named ? names.get(0) : null, named && kept.isEmpty());
    }

    private static boolean isOneName(List<Node> values) {
        return values.size() == 1
                && values.get(0).isLiteral()
                && values.get(0).getLiteralDatatypeURI().equals(Vocabulary.STRING)
                && !values.get(0).equals(NO_NAME);
    }

    /** The triple that clients see, if any. */
    List<Triple> served() {
        return shown && name != null ? List.of(Triple.create(self, LdpTerms.CREATOR, name)) : List.of();
    }

    /** What to store beside a client's triples. */
    List<Triple> storedWith(Set<Triple> clientTriples) {
        List<Node> stated = TripleSets.objects(clientTriples, self, LdpTerms.CREATOR);
        if (name != null) {
            return List.of(Triple.create(self, stated.isEmpty() ? LdpTerms.CREATOR : CREATED_BY, name));
        }
        return isOneName(stated) ? List.of(Triple.create(self, CREATED_BY, NO_NAME)) : List.of();
    }
}
