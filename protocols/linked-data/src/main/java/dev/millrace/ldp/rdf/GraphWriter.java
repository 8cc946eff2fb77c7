package dev.millrace.ldp.rdf;

import dev.millrace.schemas.json.JsonOutput;
import java.util.Collection;
import java.util.Set;
import org.apache.jena.graph.Triple;

/** Writes one document in parts, so that a container of any size needs the memory of one part. */
public interface GraphWriter {
    /** Opens the document with the triples that are held whole. Only these may have blank nodes. */
    void start(JsonOutput out, Set<Triple> triples);

    void more(JsonOutput out, Collection<Triple> triples);

    default void end(JsonOutput out) {}
}
