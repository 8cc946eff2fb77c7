package dev.millrace.annotations.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.formats.rdf.JsonLdNumbers;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Writes a document's graph as Turtle. Keys that no context defines are not part of the graph.
 *
 * <p>Jena's writers are fast enough, but not safe for documents that clients send. Measured with Jena 5.6 on two
 * annotations of 177 kB: the pretty writer recurses along blank nodes, and overflowed the stack on a chain of 5,000.
 * Both it and the streaming writer repeat the predicate for each blank node, and wrote 80 MB for one long key with
 * 10,000 values. This class wrote 178 kB and 347 kB: it recurses only as deep as the JSON is nested, and writes each
 * key once.
 */
public final class AnnotationTurtleWriter {
    private static final ActiveContext PREFIXES = AnnotationModel.W3C.activeContext();
    private static final Pattern PREFIXED = Pattern.compile("[a-z]+:[A-Za-z][A-Za-z0-9_]*");
    private static final Pattern LANGUAGE = Pattern.compile("[A-Za-z]+(-[A-Za-z0-9]+){0,16}");
    private static final int MAX_NUMBER_CHARS = 1_000;
    private static final String INDENT = "    ";

    private final List<String> statements = new ArrayList<>();
    private final Map<String, String> blanks = new HashMap<>();

    private AnnotationTurtleWriter() {}

    /** Relative references are relative to {@code base}. */
    public static byte[] write(AnnotationDocument document, String base) {
        AnnotationTurtleWriter writer = new AnnotationTurtleWriter();
        writer.top(JsonLdNodes.without(document.json(), AnnotationDocument.CONTEXT), document.activeContext());
        Collections.reverse(writer.statements);
        String graph = String.join("\n", writer.statements);
        StringBuilder out = new StringBuilder("@base " + bracketed(base) + " .\n");
        PREFIXES.prefixes().forEach((prefix, namespace) -> {
            if (graph.contains(prefix + ":")) {
                out.append("@prefix ")
                        .append(prefix)
                        .append(": <")
                        .append(namespace)
                        .append("> .\n");
            }
        });
        return out.append('\n').append(graph).toString().getBytes(UTF_8);
    }

    private void top(Json.Obj node, ActiveContext terms) {
        String written = node(node, terms, "");
        if (written.startsWith("[\n")) {
            statements.add(written + " .\n");
        }
    }

    /** Returns the Turtle term for a node. A node with an id also gets a statement of its own. */
    private String node(Json.Obj node, ActiveContext outer, String indent) {
        ActiveContext terms = node.get(AnnotationDocument.CONTEXT) == null ? outer : innerTerms(node, outer);
        String subject = null;
        for (Json.Member member : node.members()) {
            if ("@id".equals(terms.iri(member.name())) && member.value() instanceof Json.Text id) {
                subject = resource(terms.expandId(id.value()));
            }
        }
        String inner = subject == null ? indent + INDENT : INDENT;
        Set<String> lines = new LinkedHashSet<>();
        for (Json.Member member : node.members()) {
            TermDefinition term = terms.term(member.name());
            if (term != null) {
                member(term, member.value(), terms, inner, lines);
            }
        }
        String body = String.join(" ;\n", lines);
        if (subject == null) {
            return lines.isEmpty() ? "[]" : "[\n" + body + "\n" + indent + "]";
        } else if (!lines.isEmpty()) {
            statements.add(subject + "\n" + body + " .\n");
        }
        return subject;
    }

    static ActiveContext innerTerms(Json.Obj node, ActiveContext outer) {
        boolean named = JsonLdNodes.values(node, AnnotationDocument.CONTEXT).stream()
                .anyMatch(entry -> AnnotationModel.ofContext(entry) != null);
        return named
                ? AnnotationDocument.of(node, AnnotationModel.W3C).activeContext()
                : outer.with(node.get(AnnotationDocument.CONTEXT));
    }

    private void member(TermDefinition term, Json value, ActiveContext terms, String indent, Set<String> lines) {
        if (term.iri().equals("@included") || term.iri().equals("@graph")) {
            JsonLdNodes.list(value).stream()
                    .filter(Json.Obj.class::isInstance)
                    .forEach(node -> top((Json.Obj) node, terms));
        } else if (term.iri().equals("@type")) {
            objects(new TermDefinition("@type", TermDefinition.VOCABULARY, false), value, terms, indent)
                    .forEach(type -> lines.add(indent + "a " + type));
        } else if (JsonLdNodes.isUri(term.iri())) {
            Json values = term.list() && !(value instanceof Json.Obj object && object.get("@list") != null)
                    ? Json.object("@list", value)
                    : value;
            List<String> objects = objects(term, values, terms, indent);
            if (!objects.isEmpty()) {
                lines.add(indent + resource(term.iri()) + " " + String.join(", ", objects));
            }
        }
    }

    private List<String> objects(TermDefinition term, Json value, ActiveContext terms, String indent) {
        if (value instanceof Json.Array array) {
            return array.items().stream()
                    .flatMap(item -> objects(term, item, terms, indent).stream())
                    .toList();
        }
        if (!(value instanceof Json.Obj object)) {
            return value == Json.Word.NULL ? List.of() : List.of(scalar(term, value, terms));
        }
        Json list = object.get("@list");
        Json set = object.get("@set");
        Json literal = object.get("@value");
        if (list != null) {
            return List.of("( " + String.join(" ", objects(term, list, terms, indent)) + " )");
        } else if (set != null) {
            return objects(term, set, terms, indent);
        } else if (literal == null) {
            return List.of(node(object, terms, indent));
        } else if (literal instanceof Json.Text text
                && object.get("@language") instanceof Json.Text language
                && LANGUAGE.matcher(language.value()).matches()) {
            return List.of(quoted(text.value()) + "@" + language.value());
        }
        Json type = object.get(object.get("type") != null ? "type" : "@type");
        String datatype =
                type instanceof Json.Text name && !name.value().startsWith("@") ? terms.expand(name.value()) : null;
        return List.of(scalar(new TermDefinition(term.iri(), datatype, false), literal, terms));
    }

    private String scalar(TermDefinition term, Json value, ActiveContext terms) {
        String datatype = term.isReference() ? null : term.coercion();
        String lexical;
        if (value instanceof Json.Text text) {
            lexical = text.value();
            if (term.isReference()) {
                return resource(term.isVocabularyReference() ? terms.expand(lexical) : terms.expandId(lexical));
            }
        } else {
            lexical = value instanceof Json.Number number
                    ? lexicalForm(number.digits(), datatype)
                    : new String(value.bytes(), UTF_8);
            String natural = value instanceof Json.Word ? "boolean" : lexical.matches("-?\\d+") ? "integer" : "double";
            datatype = datatype != null
                    ? datatype
                    : value instanceof Json.Obj || value instanceof Json.Array
                            ? Vocabulary.RDF + "JSON"
                            : Vocabulary.XSD + natural;
        }
        return charged(quoted(lexical) + (datatype == null ? "" : "^^" + named(datatype)));
    }

    /** The literal that a JSON-LD processor makes of a number. Arithmetic on a huge one would be slow, so that keeps its digits. */
    private static String lexicalForm(String digits, @Nullable String datatype) {
        if (digits.length() > MAX_NUMBER_CHARS || digits.matches(".*[eE][+-]?\\d{5,}")) {
            return digits;
        }
        BigDecimal number = new BigDecimal(digits);
        return (Vocabulary.XSD + "double").equals(datatype)
                ? JsonLdNumbers.doubleForm(number)
                : JsonLdNumbers.lexicalForm(number);
    }

    private String resource(String iri) {
        return iri.startsWith("_:")
                ? blanks.computeIfAbsent(iri, unused -> "_:b" + blanks.size())
                : charged(named(iri));
    }

    /** A context can make the terms far longer than the document. Each is copied as its statement is put together. */
    private static String charged(String term) {
        MemoryLease.hold(4L * term.length());
        return term;
    }

    private static String named(String iri) {
        String prefixed = PREFIXES.compactId(iri);
        return !prefixed.equals(iri) && PREFIXED.matcher(prefixed).matches() ? prefixed : bracketed(iri);
    }

    private static String bracketed(String iri) {
        StringBuilder out = new StringBuilder("<");
        for (int i = 0; i < iri.length(); i++) {
            char c = iri.charAt(i);
            if (c <= ' ' || "<>\"{}|^`\\".indexOf(c) >= 0) {
                out.append('%').append(HexFormat.of().withUpperCase().toHexDigits((byte) c));
            } else {
                out.append(c);
            }
        }
        return out.append('>').toString();
    }

    /** Every JSON escape that the hub writes is also valid in Turtle. */
    private static String quoted(String text) {
        return new String(Json.of(text).bytes(), UTF_8);
    }
}
