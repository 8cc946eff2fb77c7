package dev.millrace.ldp.rdf;

import java.util.List;
import java.util.Set;
import org.apache.jena.graph.Triple;

/** A change to one graph. */
public interface GraphPatch {
    /** The graph after the change. */
    Set<Triple> apply(Set<Triple> graph);

    /** The triple patterns that the patch asks to remove, with {@link Node#ANY} as the wildcard. */
    List<Triple> removals();
}
