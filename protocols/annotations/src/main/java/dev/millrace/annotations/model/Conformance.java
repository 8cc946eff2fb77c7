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
public final class Conformance {
    private static final int MOST_REPORTED = 20;
    private static final Set<String> SETS = Set.of("Choice", "Composite", "List", "Independents");
    private static final Pattern UTC_TIME = Pattern.compile("-?\\d{4,}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d(\\.\\d+)?Z");

    /** The type that a member's values must have. */
    private enum Kind {
        STRING("a string"),
        IRI("an IRI"),
        RESOURCE("an IRI or an object"),
        TIME("a time in UTC such as 2026-01-31T12:00:00Z"),
        DIRECTION("ltr, rtl or auto"),
        COUNT("a whole number that is not negative");

        private final String description;

        Kind(String description) {
            this.description = description;
        }

        boolean fits(Json value) {
            Json literal = value instanceof Json.Obj object ? object.get("@value") : value;
            String text = literal instanceof Json.Text string ? string.value() : null;
            return switch (this) {
                case STRING -> text != null;
                case IRI -> text != null && Nodes.isUri(text);
                case RESOURCE -> literal == null || IRI.fits(value);
                case TIME -> text != null && UTC_TIME.matcher(text).matches() && Times.parse(text) != null;
                case DIRECTION -> text != null && text.matches("ltr|rtl|auto");
                case COUNT ->
                    value instanceof Json.Number number && number.digits().matches("\\d+");
            };
        }
    }

    private final List<String> faults = new ArrayList<>();

    private Conformance() {}

    /**
     * Throws a problem that lists the violations, each with the path of its member in W3C terms.
     *
     * @param sent the document as it was sent, before a default context was added
     */
    public static void check(Json.Obj sent, Document document) {
        Conformance check = new Conformance();
        if (Nodes.values(sent, Document.CONTEXT).stream().allMatch(entry -> Model.named(entry) == null)) {
            check.fault(Document.CONTEXT, "must include " + document.model().context());
        }
        check.annotation(document.view());
        if (!check.faults.isEmpty()) {
            List<String> reported = check.faults.stream().limit(MOST_REPORTED).toList();
            throw new Problem(
                    Problem.Kind.INVALID,
                    "this container is strict: " + String.join("; ", reported),
                    Map.of("faults", reported));
        }
    }

    private void annotation(Json.Obj node) {
        if (!Nodes.strings(node, "type").contains("Annotation")) {
            fault("type", "must include Annotation");
        }
        if (Nodes.values(node, "target").isEmpty()) {
            fault("target", "is missing");
        }
        if (node.get("body") != null && node.get("bodyValue") != null) {
            fault("bodyValue", "cannot stand beside a body");
        }
        atMostOne(node, "", Kind.STRING, "bodyValue");
        atMostOne(node, "", Kind.RESOURCE, "stylesheet");
        described(node, "");
        nested(node, "", this::resource, "body", "target");
    }

    /** The rules that annotations, bodies and targets have in common. */
    private void described(Json.Obj node, String at) {
        atMostOne(node, at, Kind.IRI, "id", "canonical");
        atMostOne(node, at, Kind.TIME, "created", "modified", "generated");
        any(node, at, Kind.IRI, "rights", "via");
        any(node, at, Kind.STRING, "type", "motivation");
        nested(node, at, (agent, path) -> atMostOne(agent, path, Kind.IRI, "id"), "creator", "generator", "audience");
    }

    private void resource(Json.Obj node, String at) {
        List<String> types = Nodes.strings(node, "type");
        described(node, at);
        any(node, at, Kind.STRING, "format", "language", "purpose", "styleClass");
        atMostOne(node, at, Kind.STRING, "processingLanguage", "value");
        atMostOne(node, at, Kind.DIRECTION, "textDirection");
        long setTypes = types.stream().filter(SETS::contains).count();
        if (setTypes > 1 || (setTypes == 0 && node.get("items") != null)) {
            fault(at + "type", "must be exactly one of Choice, Composite, List and Independents where there are items");
        } else if (setTypes == 1 && Resource.members(node).isEmpty()) {
            fault(at + "items", "is missing");
        } else if (types.contains("TextualBody")) {
            required(node, at, "value");
        } else if (types.contains("SpecificResource") || node.get("selector") != null || node.get("state") != null) {
            required(node, at, "source");
        } else if (setTypes == 0
                && Stream.of("source", "value", Model.CHARS).allMatch(name -> node.get(name) == null)) {
            required(node, at, "id");
        }
        single(node, at, "source");
        nested(node, at, this::resource, "source", "items");
        nested(node, at, this::specifier, "selector", "state");
    }

    private void specifier(Json.Obj node, String at) {
        atMostOne(node, at, Kind.IRI, "id", "conformsTo");
        atMostOne(node, at, Kind.STRING, "value", "exact", "prefix", "suffix");
        atMostOne(node, at, Kind.COUNT, "start", "end");
        atMostOne(node, at, Kind.TIME, "sourceDateStart", "sourceDateEnd");
        any(node, at, Kind.TIME, "sourceDate");
        for (String type : Nodes.strings(node, "type")) {
            switch (type) {
                case "FragmentSelector", "CssSelector", "XPathSelector", "HttpRequestState" ->
                    required(node, at, "value");
                case "TextQuoteSelector" -> required(node, at, "exact");
                case "TextPositionSelector", "DataPositionSelector" -> required(node, at, "start", "end");
                case "RangeSelector" -> required(node, at, "startSelector", "endSelector");
                default -> {}
            }
        }
        nested(node, at, this::specifier, "refinedBy", "startSelector", "endSelector", "items");
    }

    private void nested(Json.Obj node, String at, BiConsumer<Json.Obj, String> check, String... names) {
        any(node, at, Kind.RESOURCE, names);
        for (String name : names) {
            List<Json> values = Nodes.values(node, name);
            for (int i = 0; i < values.size(); i++) {
                if (values.get(i) instanceof Json.Obj inner) {
                    check.accept(inner, at + name + (values.size() == 1 ? "" : "[" + i + "]") + ".");
                }
            }
        }
    }

    private void atMostOne(Json.Obj node, String at, Kind kind, String... names) {
        List.of(names).forEach(name -> single(node, at, name));
        any(node, at, kind, names);
    }

    private void single(Json.Obj node, String at, String name) {
        if (Nodes.values(node, name).size() > 1) {
            fault(at + name, "must have only one value");
        }
    }

    private void any(Json.Obj node, String at, Kind kind, String... names) {
        for (String name : names) {
            Nodes.values(node, name).stream()
                    .filter(value -> !kind.fits(value))
                    .forEach(value -> fault(
                            at + name,
                            "must be " + kind.description + ", not "
                                    + Problem.quote(new String(value.bytes(), UTF_8))));
        }
    }

    private void required(Json.Obj node, String at, String... names) {
        Stream.of(names)
                .filter(name -> Nodes.values(node, name).isEmpty())
                .forEach(name -> fault(at + name, "is missing"));
    }

    private void fault(String path, String what) {
        faults.add(Problem.quote(path) + " " + what);
    }
}
