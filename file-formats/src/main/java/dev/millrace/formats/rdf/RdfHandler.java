package dev.millrace.formats.rdf;

import dev.millrace.schemas.problem.Problem;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** Receives what {@link RdfParser} reads, and words its errors. Any method may throw a {@link Problem} to stop the parser. */
public interface RdfHandler {
    void triple(Triple triple);

    /** A triple in a named graph, which JSON-LD, N-Quads and TriG can have. By default all graphs are merged. */
    default void namedGraphTriple(Node graph, Triple triple) {
        triple(triple);
    }

    /** A base or a namespace, resolved. The parser keeps it, and it may be far longer than the text that declared it. */
    default void declaration(String iri) {}

    /** The entity references that the XML parser is about to read may add up to this many characters. */
    default void expansion(long chars) {}

    /** Something unusual that is still RDF, such as an ill-typed literal. Parsing continues. */
    default void warning(String message, long line, long column) {}

    /** The problem to throw for malformed input. Line and column count from 1, and are -1 if the parser gives no position. */
    Problem syntaxError(String message, long line, long column);

    /** The problem to throw when nesting overflows the stack of Jena's recursive parsers. */
    Problem nestedTooDeep();
}
