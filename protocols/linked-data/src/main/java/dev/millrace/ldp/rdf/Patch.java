package dev.millrace.ldp.rdf;

import java.util.List;
import java.util.Set;
import org.apache.jena.graph.Triple;

/** A change to one graph. */
public interface Patch {
    /** The graph after the change. */
    Set<Triple> apply(Set<Triple> graph);

    /** What the change asks to remove, with {@link Node#ANY} where it leaves a term open. */
    List<Triple> removals();
}
