package dev.millrace.formats.text;

import dev.millrace.schemas.entity.Vocabulary;
import java.util.Map;

/**
 * Shortens URIs for people: names in {@code namespace} are bare, and those of well-known vocabularies have a prefix.
 */
public record ShortNames(String namespace) {
    private static final Map<String, String> PREFIXES = Map.of(
            Vocabulary.WOD,
            "wod:",
            Vocabulary.RDF,
            "rdf:",
            Vocabulary.RDFS,
            "rdfs:",
            Vocabulary.OWL,
            "owl:",
            Vocabulary.XSD,
            "xsd:");

    public String of(String uri) {
        if (uri.startsWith(namespace) && uri.length() > namespace.length()) {
            return uri.substring(namespace.length());
        }
        return PREFIXES.entrySet().stream()
                .filter(prefix -> uri.startsWith(prefix.getKey()))
                .map(prefix -> prefix.getValue() + uri.substring(prefix.getKey().length()))
                .findFirst()
                .orElse(uri);
    }
}
