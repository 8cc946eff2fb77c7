package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.JsonOutput;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;

/**
 * Writes entities as N-Triples, which is also valid Turtle. A list becomes several triples, a child becomes a node of
 * its own, and a null is dropped. Use one writer for each document, so that blank node labels are unique.
 */
public final class TripleWriter {
    private static final String FORBIDDEN_IN_IRI = "<>\"{}|^`\\";

    private final Map<String, String> labels = new HashMap<>();
    private long blankNodes;

    public String write(Entity entity) {
        labels.clear();
        StringBuilder out = new StringBuilder();
        triples(node(entity.id()), entity, out);
        return out.toString();
    }

    /** Percent-encodes the characters that no IRI may hold. */
    public static String escapeIri(String uri) {
        StringBuilder escaped = new StringBuilder(uri.length());
        for (int i = 0; i < uri.length(); i++) {
            char c = uri.charAt(i);
            if (c <= ' ' || FORBIDDEN_IN_IRI.indexOf(c) >= 0) {
                escaped.append('%').append(HexFormat.of().withUpperCase().toHexDigits((byte) c));
            } else {
                escaped.append(c);
            }
        }
        return escaped.toString();
    }

    private void triples(String subject, Entity entity, StringBuilder out) {
        entity.members()
                .forEach((name, value) -> value.forEachLeaf(leaf -> {
                    if (leaf != Value.Word.NULL) {
                        String object = term(leaf);
                        out.append(subject)
                                .append(' ')
                                .append(iri(name))
                                .append(' ')
                                .append(object)
                                .append(" .\n");
                        if (leaf instanceof Value.Child child) {
                            triples(object, child.entity(), out);
                        }
                    }
                }));
    }

    private String term(Value value) {
        if (value instanceof Value.Ref ref) {
            return node(ref.uri());
        } else if (value instanceof Value.Child child) {
            return node(child.entity().id());
        } else if (value instanceof Value.Typed typed) {
            return literal(typed.lexical(), typed.datatype());
        } else if (value instanceof Value.Tagged tagged && !tagged.language().isEmpty()) {
            return quoted(tagged.text()) + "@" + tagged.language().replaceAll("[^A-Za-z0-9-]", "-");
        } else if (value instanceof Value.Opaque opaque) {
            return literal(new String(opaque.json().bytes(), UTF_8), Vocabulary.RDF + "JSON");
        } else if (value instanceof Value.Number number) {
            return literal(number.digits(), ScalarCodec.datatypeOfNumber(number.digits()));
        } else if (value instanceof Value.Word) {
            return literal(String.valueOf(value == Value.Word.TRUE), Vocabulary.XSD + "boolean");
        }
        return quoted(requireNonNull(value.string()));
    }

    private String node(String id) {
        if (id.isEmpty()) {
            return "_:b" + blankNodes++;
        }
        return id.startsWith("_:") ? labels.computeIfAbsent(id, unused -> node("")) : iri(id);
    }

    private static String iri(String uri) {
        return "<" + escapeIri(uri) + ">";
    }

    private static String literal(String lexical, String datatype) {
        return quoted(lexical) + "^^" + iri(datatype);
    }

    /** Every escape in the JSON output is also valid in N-Triples. */
    private static String quoted(String text) {
        return new String(new JsonOutput().string(text).toBytes(), UTF_8);
    }
}
