package dev.millrace.annotations.model;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites a document from one JSON-LD context to another. It works on the JSON tree, not on the graph, so that order,
 * numbers and undefined keys are preserved.
 */
final class Conversion {
    private static final String ITEMS = Model.AS + "items";
    private static final String ITEM = Model.OA_NS + "item";
    private static final String COUNT = Vocabulary.XSD + "nonNegativeInteger";
    private static final Pattern WHOLE = Pattern.compile("0|-?[1-9][0-9]*");

    /** The IRIs that differ between the two models. Everything else differs only in its JSON key. */
    private static final Map<String, String> TO_OA = Map.of(
            Model.DCTERMS + "creator",
            Model.OA_NS + "annotatedBy",
            Model.DCTERMS + "created",
            Model.OA_NS + "annotatedAt",
            Model.AS + "generator",
            Model.OA_NS + "serializedBy",
            Model.DCTERMS + "issued",
            Model.OA_NS + "serializedAt",
            ITEMS,
            ITEM,
            Vocabulary.XSD + "dateTime",
            Vocabulary.XSD + "dateTimeStamp");

    private static final Map<String, String> TO_W3C =
            TO_OA.entrySet().stream().collect(Collectors.toUnmodifiableMap(Map.Entry::getValue, Map.Entry::getKey));

    private final Terms from;
    private final Terms to;
    private final Map<String, String> mapping;

    private Conversion(Terms from, Terms to, Map<String, String> mapping) {
        this.from = from;
        this.to = to;
        this.mapping = mapping;
    }

    static Json.Obj convert(Json.Obj document, Terms from, Terms to, Model into) {
        return new Conversion(from, to, into == Model.W3C ? TO_W3C : TO_OA).node(document);
    }

    /** Open Annotation has no collections or pages, so only their keys are converted. Their items are left unchanged. */
    static Json.Obj rename(Json.Obj collection, Terms from, Terms to) {
        return new Conversion(from, to, Map.of()).node(collection);
    }

    private Json.Obj node(Json.Obj node) {
        Map<String, Json> members = new LinkedHashMap<>();
        for (Json.Member member : node.members()) {
            Term source = from.term(member.name());
            String key = source == null ? member.name() : to.compact(mapped(source.iri()));
            Json value = source == null
                    ? member.value()
                    : member(source, requireNonNullElse(to.term(key), source), member.value());
            members.merge(key, value, Conversion::both);
        }
        return (Json.Obj) Json.of(members);
    }

    private static Json both(Json first, Json second) {
        return first.equals(second)
                ? first
                : Json.of(Stream.concat(Nodes.list(first).stream(), Nodes.list(second).stream())
                        .toList());
    }

    private Json member(Term source, Term target, Json value) {
        switch (source.iri()) {
            case "@id" -> {
                return value instanceof Json.Text id ? Json.of(from.expandId(id.value())) : value;
            }
            case "@type" -> {
                return Nodes.each(
                        value,
                        type -> type instanceof Json.Text name ? Json.of(to.compact(from.expand(name.value()))) : type);
            }
            case "@context" -> {
                return value;
            }
            default -> {}
        }
        Json wrapped = value instanceof Json.Obj object ? object.get("@list") : null;
        Json values = wrapped != null ? wrapped : value;
        if (!(mapping.isEmpty() && source.iri().equals(ITEMS))) {
            values = Nodes.each(values, item -> value(source, target, item));
        }
        if (target.list()) {
            return Json.of(Nodes.list(values));
        }
        return (wrapped != null || source.list()) && !target.iri().equals(ITEM)
                ? Json.object("@list", Nodes.list(values))
                : values;
    }

    private Json value(Term source, Term target, Json value) {
        if (value instanceof Json.Text text) {
            return source.refers() ? reference(source, target, text.value()) : literal(target, text, source.coercion());
        }
        if (!(value instanceof Json.Obj object)) {
            return value;
        }
        boolean alone = object.members().size() == 1;
        Json literal = object.get("@value");
        if (literal != null) {
            Json type = object.get(object.get("type") != null ? "type" : "@type");
            if (type instanceof Json.Text datatype
                    && object.members().size() == 2
                    && literal instanceof Json.Text text) {
                return literal(target, text, from.expand(datatype.value()));
            }
            return alone && target.coercion() == null ? literal : object;
        }
        if (alone
                && !source.refers()
                && "@id".equals(from.iri(object.members().get(0).name()))
                && object.members().get(0).value() instanceof Json.Text id) {
            return reference(source, target, id.value());
        }
        return node(object);
    }

    private Json reference(Term source, Term target, String written) {
        boolean word = source.refersToVocabulary();
        String iri = word ? from.expand(written) : from.expandId(written);
        String name = target.refersToVocabulary()
                ? to.compact(iri)
                : word || target.iri().equals(Model.OA_NS + "motivatedBy") ? to.compactId(iri) : iri;
        return target.refers() ? Json.of(name) : Json.object(to.compact("@id"), name);
    }

    private Json literal(Term target, Json.Text text, @Nullable String sourceDatatype) {
        if (sourceDatatype == null || sourceDatatype.isEmpty()) {
            return target.refers() && !Nodes.isUri(text.value()) ? Json.object("@value", text) : text;
        }
        String datatype = mapped(sourceDatatype);
        if (WHOLE.matcher(text.value()).matches()
                && (datatype.equals(Vocabulary.XSD + "integer")
                        || (datatype.equals(COUNT) && COUNT.equals(target.coercion())))) {
            return new Json.Number(text.value());
        }
        return datatype.equals(target.coercion())
                ? text
                : Json.object(to.compact("@type"), to.compactId(datatype), "@value", text);
    }

    private String mapped(String iri) {
        return mapping.getOrDefault(iri, iri);
    }
}
