package dev.millrace.ldp.terse;

import dev.millrace.ldp.rdf.GraphWriter;
import dev.millrace.ldp.rdf.RdfLiterals;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import org.apache.jena.graph.Triple;

/** Writes flattened JSON-LD: one {@code @graph} with full IRIs, which JSON-LD 1.0 processors can read too. */
public final class FlattenedJsonLdWriter implements GraphWriter {
    private final NodeObjectBuilder nodes = new NodeObjectBuilder(Map.of(), false);
    private String separator = "";

    @Override
    public void start(JsonOutput out, Set<Triple> triples) {
        append(out.raw("{\"@context\":{},\"@graph\":["), triples);
    }

    @Override
    public void append(JsonOutput out, Collection<Triple> triples) {
        for (Json node : nodes.flat(RdfLiterals.toRdf11(triples))) {
            out.raw(separator).value(node);
            separator = ",";
        }
    }

    @Override
    public void end(JsonOutput out) {
        out.raw("]}");
    }
}
