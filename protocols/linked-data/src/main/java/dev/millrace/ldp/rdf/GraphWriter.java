package dev.millrace.ldp.rdf;

import dev.millrace.schemas.json.JsonOutput;
import java.util.Collection;
import java.util.Set;
import org.apache.jena.graph.Triple;

/** Writes one document in chunks, so that a container of any size needs only the memory of one chunk. */
public interface GraphWriter {
    /** Starts the document with the first chunk, which is the only one that may contain blank nodes. */
    void start(JsonOutput out, Set<Triple> triples);

    void append(JsonOutput out, Collection<Triple> triples);

    default void end(JsonOutput out) {}
}
