package dev.millrace.ldp.terse;

import dev.millrace.ldp.rdf.GraphTree;
import dev.millrace.ldp.rdf.GraphWriter;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/**
 * Writes Terse JSON-LD: the resource is the top-level object, the nodes that it refers to are nested, and the rest go
 * under {@code @included}.
 */
public final class TerseWriter implements GraphWriter {
    private final Node subject;
    private final Set<Triple> metadata;
    private final Map<String, String> prefixes = new TreeMap<>(LdpTerms.PREFIXES);
    private boolean including;

    /** The subject of the first metadata triple, if there is one, must be the response itself. */
    public TerseWriter(Node subject, Set<Triple> metadata) {
        this.subject = subject;
        this.metadata = metadata;
    }

    @Override
    public void start(JsonOutput out, Set<Triple> triples) {
        prefixes.keySet().removeAll(clashes(triples));
        NodeObjectBuilder nodes = new NodeObjectBuilder(prefixes, true);
        out.raw('{').name("@context").value(Json.of(prefixes));
        if (!metadata.isEmpty()) {
            Node response = metadata.iterator().next().getSubject();
            out.name("@metadata")
                    .value(nodes.node(GraphTree.of(metadata, response, true).get(0)));
        }
        List<GraphTree.Branch> tops = GraphTree.of(triples, subject, true);
        out.members(nodes.node(tops.get(0)));
        tops.stream().skip(1).forEach(top -> include(out, nodes.node(top)));
    }

    @Override
    public void append(JsonOutput out, Collection<Triple> triples) {
        Map<String, Json> unset = new TreeMap<>();
        clashes(triples).forEach(prefix -> unset.put(prefix, Json.Word.NULL));
        for (Json node : new NodeObjectBuilder(Map.of(), true).flat(triples)) {
            include(out, unset.isEmpty() ? node : Json.object("@context", unset, "@included", node));
        }
    }

    @Override
    public void end(JsonOutput out) {
        out.raw(including ? "]}" : "}");
    }

    private void include(JsonOutput out, Json node) {
        out.raw(including ? "," : ",\"@included\":[").value(node);
        including = true;
    }

    /** The prefixes that are also the scheme of an IRI, which a reader would therefore expand. */
    private Set<String> clashes(Collection<Triple> triples) {
        return triples.stream()
                .flatMap(triple -> Stream.of(triple.getSubject(), triple.getPredicate(), triple.getObject()))
                .filter(node -> !node.isBlank())
                .map(node -> node.isURI() ? node.getURI() : node.getLiteralDatatypeURI())
                .map(iri -> iri.substring(0, Math.max(0, iri.indexOf(':'))))
                .filter(prefixes::containsKey)
                .collect(Collectors.toSet());
    }
}
