package dev.millrace.annotations.model;

/**
 * What a key means in a JSON-LD context.
 *
 * @param iri an IRI or a keyword
 * @param coercion the type of its string values: {@link #REFERENCE}, {@link #VOCABULARY}, a datatype, or null for plain
 *     text
 * @param list whether its values are ordered
 */
public record Term(String iri, String coercion, boolean list) {
    static final String REFERENCE = "@id";
    static final String VOCABULARY = "@vocab";

    static Term plain(String iri) {
        return new Term(iri, "", false);
    }

    boolean refers() {
        return coercion.startsWith("@");
    }
}
