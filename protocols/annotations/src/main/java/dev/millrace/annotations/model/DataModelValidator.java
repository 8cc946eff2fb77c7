package dev.millrace.annotations.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Validates an annotation against the Web Annotation Data Model, for strict containers. */
public final class DataModelValidator {
    private static final int MAX_REPORTED_VIOLATIONS = 20;
    private static final Set<String> SETS = Set.of("Choice", "Composite", "List", "Independents");
    private static final Pattern UTC_TIME = Pattern.compile("-?\\d{4,}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d(\\.\\d+)?Z");

    /** The type that a member's values must have. */
    private enum ExpectedType {
        STRING("a string"),
        IRI("an IRI"),
        RESOURCE("an IRI or an object"),
        TIME("a time in UTC such as 2026-01-31T12:00:00Z"),
        DIRECTION("ltr, rtl or auto"),
        COUNT("a whole number that is not negative");

        private final String description;

        ExpectedType(String description) {
            this.description = description;
        }

        boolean matches(Json value) {
            Json literal = value instanceof Json.Obj object ? object.get("@value") : value;
            String text = literal instanceof Json.Text string ? string.value() : null;
            return switch (this) {
                case STRING -> text != null;
                case IRI -> text != null && JsonLdNodes.isUri(text);
                case RESOURCE -> literal == null || IRI.matches(value);
                case TIME -> text != null && UTC_TIME.matcher(text).matches() && AnnotationTimes.parse(text) != null;
                case DIRECTION -> text != null && text.matches("ltr|rtl|auto");
                case COUNT ->
                    value instanceof Json.Number number && number.digits().matches("\\d+");
            };
        }
    }

    private final List<String> violations = new ArrayList<>();

    private DataModelValidator() {}

    /**
     * Throws a problem that lists the violations, each with the path of its member in W3C terms.
     *
     * @param sent the document as it was sent, before a default context was added
     */
    public static void validate(Json.Obj sent, AnnotationDocument document) {
        DataModelValidator check = new DataModelValidator();
        if (JsonLdNodes.values(sent, AnnotationDocument.CONTEXT).stream()
                .allMatch(entry -> AnnotationModel.ofContext(entry) == null)) {
            check.violation(
                    AnnotationDocument.CONTEXT,
                    "must include " + document.model().context());
        }
        check.annotation(document.normalized());
        if (!check.violations.isEmpty()) {
            List<String> reported =
                    check.violations.stream().limit(MAX_REPORTED_VIOLATIONS).toList();
            throw new Problem(
                    Problem.Kind.INVALID,
                    "this container is strict: " + String.join("; ", reported),
                    Map.of("faults", reported));
        }
    }

    private void annotation(Json.Obj node) {
        if (!JsonLdNodes.strings(node, "type").contains("Annotation")) {
            violation("type", "must include Annotation");
        }
        if (JsonLdNodes.values(node, "target").isEmpty()) {
            violation("target", "is missing");
        }
        if (node.get("body") != null && node.get("bodyValue") != null) {
            violation("bodyValue", "cannot stand beside a body");
        }
        atMostOne(node, "", ExpectedType.STRING, "bodyValue");
        atMostOne(node, "", ExpectedType.RESOURCE, "stylesheet");
        commonMembers(node, "");
        nested(node, "", this::resource, "body", "target");
    }

    /** The rules that annotations, bodies and targets have in common. */
    private void commonMembers(Json.Obj node, String prefix) {
        atMostOne(node, prefix, ExpectedType.IRI, "id", "canonical");
        atMostOne(node, prefix, ExpectedType.TIME, "created", "modified", "generated");
        any(node, prefix, ExpectedType.IRI, "rights", "via");
        any(node, prefix, ExpectedType.STRING, "type", "motivation");
        nested(
                node,
                prefix,
                (agent, path) -> atMostOne(agent, path, ExpectedType.IRI, "id"),
                "creator",
                "generator",
                "audience");
    }

    private void resource(Json.Obj node, String prefix) {
        List<String> types = JsonLdNodes.strings(node, "type");
        commonMembers(node, prefix);
        any(node, prefix, ExpectedType.STRING, "format", "language", "purpose", "styleClass");
        atMostOne(node, prefix, ExpectedType.STRING, "processingLanguage", "value");
        atMostOne(node, prefix, ExpectedType.DIRECTION, "textDirection");
        long setTypes = types.stream().filter(SETS::contains).count();
        if (setTypes > 1 || (setTypes == 0 && node.get("items") != null)) {
            violation(
                    prefix + "type",
                    "must be exactly one of Choice, Composite, List and Independents where there are items");
        } else if (setTypes == 1 && BodyOrTarget.members(node).isEmpty()) {
            violation(prefix + "items", "is missing");
        } else if (types.contains("TextualBody")) {
            required(node, prefix, "value");
        } else if (types.contains("SpecificResource") || node.get("selector") != null || node.get("state") != null) {
            required(node, prefix, "source");
        } else if (setTypes == 0
                && Stream.of("source", "value", AnnotationModel.CHARS).allMatch(name -> node.get(name) == null)) {
            required(node, prefix, "id");
        }
        single(node, prefix, "source");
        nested(node, prefix, this::resource, "source", "items");
        nested(node, prefix, this::specifier, "selector", "state");
    }

    private void specifier(Json.Obj node, String prefix) {
        atMostOne(node, prefix, ExpectedType.IRI, "id", "conformsTo");
        atMostOne(node, prefix, ExpectedType.STRING, "value", "exact", "prefix", "suffix");
        atMostOne(node, prefix, ExpectedType.COUNT, "start", "end");
        atMostOne(node, prefix, ExpectedType.TIME, "sourceDateStart", "sourceDateEnd");
        any(node, prefix, ExpectedType.TIME, "sourceDate");
        for (String type : JsonLdNodes.strings(node, "type")) {
            switch (type) {
                case "FragmentSelector", "CssSelector", "XPathSelector", "HttpRequestState" ->
                    required(node, prefix, "value");
                case "TextQuoteSelector" -> required(node, prefix, "exact");
                case "TextPositionSelector", "DataPositionSelector" -> required(node, prefix, "start", "end");
                case "RangeSelector" -> required(node, prefix, "startSelector", "endSelector");
                default -> {}
            }
        }
        nested(node, prefix, this::specifier, "refinedBy", "startSelector", "endSelector", "items");
    }

    private void nested(Json.Obj node, String prefix, BiConsumer<Json.Obj, String> check, String... names) {
        any(node, prefix, ExpectedType.RESOURCE, names);
        for (String name : names) {
            List<Json> values = JsonLdNodes.values(node, name);
            for (int i = 0; i < values.size(); i++) {
                if (values.get(i) instanceof Json.Obj inner) {
                    check.accept(inner, prefix + name + (values.size() == 1 ? "" : "[" + i + "]") + ".");
                }
            }
        }
    }

    private void atMostOne(Json.Obj node, String prefix, ExpectedType expected, String... names) {
        List.of(names).forEach(name -> single(node, prefix, name));
        any(node, prefix, expected, names);
    }

    private void single(Json.Obj node, String prefix, String name) {
        if (JsonLdNodes.values(node, name).size() > 1) {
            violation(prefix + name, "must have only one value");
        }
    }

    private void any(Json.Obj node, String prefix, ExpectedType expected, String... names) {
        for (String name : names) {
            JsonLdNodes.values(node, name).stream()
                    .filter(value -> !expected.matches(value))
                    .forEach(value -> violation(
                            prefix + name,
                            "must be " + expected.description + ", not "
                                    + Problem.quote(new String(value.bytes(), UTF_8))));
        }
    }

    private void required(Json.Obj node, String prefix, String... names) {
        Stream.of(names)
                .filter(name -> JsonLdNodes.values(node, name).isEmpty())
                .forEach(name -> violation(prefix + name, "is missing"));
    }

    private void violation(String path, String what) {
        violations.add(Problem.quote(path) + " " + what);
    }
}
