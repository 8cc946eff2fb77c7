package dev.millrace.ldp.terse;

import dev.millrace.ldp.rdf.GraphWriter;
import dev.millrace.ldp.rdf.Scalars;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import org.apache.jena.graph.Triple;

/** Writes flattened JSON-LD: one {@code @graph} with full IRIs, which JSON-LD 1.0 processors can read too. */
public final class FlatWriter implements GraphWriter {
    private final NodeObjects nodes = new NodeObjects(Map.of(), false);
    private String separator = "";

    @Override
    public void start(JsonOutput out, Set<Triple> triples) {
        more(out.raw("{\"@context\":{},\"@graph\":["), triples);
    }

    @Override
    public void more(JsonOutput out, Collection<Triple> triples) {
        for (Json node : nodes.flat(Scalars.plain(triples))) {
            out.raw(separator).value(node);
            separator = ",";
        }
    }

    @Override
    public void end(JsonOutput out) {
        out.raw("]}");
    }
}
