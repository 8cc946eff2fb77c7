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
final class ContextConverter {
    private static final String ITEMS = AnnotationModel.AS + "items";
    private static final String ITEM = AnnotationModel.OA_NS + "item";
    private static final String NON_NEGATIVE_INTEGER = Vocabulary.XSD + "nonNegativeInteger";
    private static final Pattern INTEGER = Pattern.compile("0|-?[1-9][0-9]*");

    /** The IRIs that differ between the two models. Everything else differs only in its JSON key. */
    private static final Map<String, String> TO_OA = Map.of(
            AnnotationModel.DCTERMS + "creator",
            AnnotationModel.OA_NS + "annotatedBy",
            AnnotationModel.DCTERMS + "created",
            AnnotationModel.OA_NS + "annotatedAt",
            AnnotationModel.AS + "generator",
            AnnotationModel.OA_NS + "serializedBy",
            AnnotationModel.DCTERMS + "issued",
            AnnotationModel.OA_NS + "serializedAt",
            ITEMS,
            ITEM,
            Vocabulary.XSD + "dateTime",
            Vocabulary.XSD + "dateTimeStamp");

    private static final Map<String, String> TO_W3C =
            TO_OA.entrySet().stream().collect(Collectors.toUnmodifiableMap(Map.Entry::getValue, Map.Entry::getKey));

    /** The context of a document whose keys are IRIs and keywords. */
    static final ActiveContext EXPANDED = new ActiveContext();

    private final ActiveContext from;
    private final ActiveContext to;
    private final Map<String, String> mapping;
    private final boolean lenient;

    private ContextConverter(ActiveContext from, ActiveContext to, Map<String, String> mapping, boolean lenient) {
        this.from = from;
        this.to = to;
        this.mapping = mapping;
        this.lenient = lenient;
    }

    static Json.Obj convert(Json.Obj document, ActiveContext from, ActiveContext to, AnnotationModel into) {
        return new ContextConverter(from, to, into == AnnotationModel.W3C ? TO_W3C : TO_OA, false).node(document);
    }

    /** For the hub's own reading, where text that looks like an IRI or a time is taken for one. */
    static Json.Obj normalize(Json.Obj document, ActiveContext from) {
        return new ContextConverter(from, AnnotationModel.W3C.activeContext(), TO_W3C, true).node(document);
    }

    /** Open Annotation has no collections or pages, so only their keys are converted. Their items are left unchanged. */
    static Json.Obj convertCollection(Json.Obj collection, ActiveContext from, ActiveContext to) {
        return new ContextConverter(from, to, Map.of(), false).node(collection);
    }

    /** One value of an expanded property, as it is written under a key of {@code to}. */
    static Json compactValue(Json value, TermDefinition key, ActiveContext to, AnnotationModel into) {
        ContextConverter converter =
                new ContextConverter(EXPANDED, to, into == AnnotationModel.W3C ? TO_W3C : TO_OA, false);
        TermDefinition source = TermDefinition.plain(key.iri());
        return key.iri().equals("@type") ? converter.member(source, key, value) : converter.value(source, key, value);
    }

    /** The same IRI for a property in either model. */
    static String inW3c(String iri) {
        return TO_W3C.getOrDefault(iri, iri);
    }

    private Json.Obj node(Json.Obj node) {
        Map<String, Json> members = new LinkedHashMap<>();
        for (Json.Member member : node.members()) {
            TermDefinition source = from.term(member.name());
            String key = source == null ? member.name() : to.compact(mapped(source.iri()));
            Json value = source == null
                    ? member.value()
                    : member(source, requireNonNullElse(to.term(key), source), member.value());
            members.merge(key, value, ContextConverter::mergeValues);
        }
        return (Json.Obj) Json.of(members);
    }

    private static Json mergeValues(Json first, Json second) {
        return first.equals(second)
                ? first
                : Json.of(Stream.concat(JsonLdNodes.list(first).stream(), JsonLdNodes.list(second).stream())
                        .toList());
    }

    private Json member(TermDefinition source, TermDefinition target, Json value) {
        switch (source.iri()) {
            case "@id" -> {
                return value instanceof Json.Text id ? Json.of(from.expandId(id.value())) : value;
            }
            case "@type" -> {
                return JsonLdNodes.mapValues(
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
            values = JsonLdNodes.mapValues(values, item -> value(source, target, item));
        }
        if (target.list()) {
            return Json.of(JsonLdNodes.list(values));
        }
        return (wrapped != null || source.list()) && !target.iri().equals(ITEM)
                ? Json.object("@list", JsonLdNodes.list(values))
                : values;
    }

    private Json value(TermDefinition source, TermDefinition target, Json value) {
        if (value instanceof Json.Text text) {
            return source.isReference()
                    ? reference(source, target, text.value())
                    : literal(target, text, source.coercion());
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
                && !source.isReference()
                && "@id".equals(from.iri(object.members().get(0).name()))
                && object.members().get(0).value() instanceof Json.Text id) {
            return reference(source, target, id.value());
        }
        return node(object);
    }

    private Json reference(TermDefinition source, TermDefinition target, String written) {
        boolean word = source.isVocabularyReference();
        String iri = word ? from.expand(written) : from.expandId(written);
        String name = target.isVocabularyReference()
                ? to.compact(iri)
                : word || target.iri().equals(AnnotationModel.OA_NS + "motivatedBy") ? to.compactId(iri) : iri;
        return target.isReference() ? Json.of(name) : Json.object(to.compact("@id"), name);
    }

    private Json literal(TermDefinition target, Json.Text text, @Nullable String sourceDatatype) {
        if (sourceDatatype == null || sourceDatatype.isEmpty()) {
            // Plain text stays plain under a key whose strings are IRIs or times.
            boolean coerced =
                    lenient ? target.isReference() && !JsonLdNodes.isUri(text.value()) : target.coercion() != null;
            return coerced ? Json.object("@value", text) : text;
        }
        String datatype = mapped(sourceDatatype);
        if (INTEGER.matcher(text.value()).matches()
                && (datatype.equals(Vocabulary.XSD + "integer")
                        || (datatype.equals(NON_NEGATIVE_INTEGER) && NON_NEGATIVE_INTEGER.equals(target.coercion())))) {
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
