package dev.millrace.formats.rdf;

/** The syntaxes that {@link RdfParser} reads. Unlike Jena's {@code Lang}, they can be used before Jena is initialised. */
public enum RdfSyntax {
    TURTLE("Turtle"),
    N_TRIPLES("N-Triples"),
    JSON_LD("JSON-LD");

    private final String label;

    RdfSyntax(String label) {
        this.label = label;
    }

    /** The name to use in a message. */
    public String label() {
        return label;
    }
}
