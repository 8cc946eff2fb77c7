package dev.millrace.formats.rdf;

/** The syntaxes that {@link RdfParser} reads. Unlike Jena's {@code Lang}, they can be used before Jena is initialised. */
public enum RdfSyntax {
    TURTLE("Turtle"),
    N_TRIPLES("N-Triples"),
    JSON_LD("JSON-LD"),
    /** The encoding of a stream is the one that the document declares. */
    RDF_XML("RDF/XML"),
    /** The part of Notation3 that is RDF: no formulae, variables or paths. */
    N3("N3"),
    N_QUADS("N-Quads"),
    TRIG("TriG");

    private final String label;

    RdfSyntax(String label) {
        this.label = label;
    }

    /** The name to use in a message. */
    public String label() {
        return label;
    }
}
