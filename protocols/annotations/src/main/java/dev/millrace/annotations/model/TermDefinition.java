package dev.millrace.annotations.model;

import org.jspecify.annotations.Nullable;

/**
 * What a key means in a JSON-LD context.
 *
 * @param iri an IRI or a keyword
 * @param coercion the type of its string values: {@link #REFERENCE}, {@link #VOCABULARY}, a datatype, or null for plain
 *     text
 * @param list whether its values are ordered
 */
public record TermDefinition(String iri, @Nullable String coercion, boolean list) {
    static final String REFERENCE = "@id";
    static final String VOCABULARY = "@vocab";

    /** A document may give an empty string as a type, which means none. */
    public TermDefinition {
        coercion = coercion == null || coercion.isEmpty() ? null : coercion;
    }

    static TermDefinition plain(String iri) {
        return new TermDefinition(iri, null, false);
    }

    /** Whether its string values are IRIs. */
    boolean isReference() {
        return coercion != null && coercion.startsWith("@");
    }

    /** Whether its string values are IRIs that may be written as terms of the context. */
    boolean isVocabularyReference() {
        return VOCABULARY.equals(coercion);
    }
}
