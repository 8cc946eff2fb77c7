package dev.millrace.annotations.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Applies to a stored document the difference between the Turtle that showed it and the Turtle that came back. What the client
 * left alone keeps its stored form, which Turtle may not show: undefined keys, relative IRIs, order and repeats.
 */
public final class TurtleEdit {
    private final ExpandedGraph before;
    private final ExpandedGraph after;
    private final AnnotationModel model;
    private final String base;

    /** A node may be described in several places, and only the first gets its new properties. */
    private final Set<String> extended = new HashSet<>();

    private TurtleEdit(ExpandedGraph before, ExpandedGraph after, AnnotationModel model, String base) {
        this.before = before;
        this.after = after;
        this.model = model;
        this.base = base;
    }

    /** The edited document, with {@code url} as its id. {@code shownIn} is the model of the Turtle. */
    public static Json.Obj apply(
            AnnotationDocument stored, String turtle, AnnotationModel shownIn, String url, Limits limits) {
        AnnotationDocument original = stored.withId(url);
        AnnotationDocument sent = AnnotationDocument.of(
                        AnnotationTurtleReader.read(turtle, url, shownIn, limits), shownIn)
                .withoutId()
                .withId(url);
        try {
            TurtleEdit edit = new TurtleEdit(
                    new ExpandedGraph(AnnotationTurtleReader.expanded(show(original, shownIn, url), url, limits)),
                    new ExpandedGraph(AnnotationTurtleReader.expanded(turtle, url, limits)),
                    stored.model(),
                    url);
            Json.Obj merged =
                    edit.members(original.json(), edit.before.root, edit.after.root, original.activeContext());
            String result = show(AnnotationDocument.of(merged, stored.model()), shownIn, url);
            if (AnnotationTurtleReader.sameGraph(result, turtle, url, limits)
                    || AnnotationTurtleReader.sameGraph(result, show(sent, shownIn, url), url, limits)) {
                return merged;
            }
        } catch (Problem problem) {
            // A document may be stored although it makes no valid graph, and must stay replaceable.
            if (problem.kind() != Problem.Kind.INVALID) {
                throw problem;
            }
        }
        // The edit does not fit the stored tree, so the graph that was sent decides.
        ActiveContext storedTerms = original.activeContext();
        ActiveContext sentTerms = sent.activeContext();
        return JsonLdNodes.join(
                sent.json(),
                new Json.Obj(original.json().members().stream()
                        .filter(member ->
                                storedTerms.term(member.name()) == null && sentTerms.term(member.name()) == null)
                        .toList()));
    }

    private static String show(AnnotationDocument document, AnnotationModel model, String url) {
        return new String(AnnotationTurtleWriter.write(document.convertTo(model), url), UTF_8);
    }

    private Json.Obj members(Json.Obj stored, Json.Obj oldNode, Json.Obj newNode, ActiveContext terms) {
        Map<String, List<Json>> old = ExpandedGraph.properties(oldNode);
        Map<String, List<Json>> now = ExpandedGraph.properties(newNode);
        Set<String> seen = new HashSet<>();
        List<Json.Member> members = new ArrayList<>();
        for (Json.Member member : stored.members()) {
            TermDefinition term = terms.term(member.name());
            if (term == null || term.iri().equals("@context") || term.iri().equals("@id")) {
                members.add(member);
                continue;
            }
            String property = ContextConverter.inW3c(term.iri());
            List<Json> oldValues = old.getOrDefault(property, List.of());
            List<Json> newValues = now.getOrDefault(property, List.of());
            boolean first = seen.add(property);
            Json value = values(member.value(), term, oldValues, newValues, terms);
            if (value == null && before.signatures(oldValues).equals(after.signatures(newValues))) {
                members.add(new Json.Member(
                        member.name(), JsonLdNodes.mapValues(member.value(), item -> byName(item, terms))));
            } else if (value != null && (!newValues.isEmpty() || oldValues.isEmpty())) {
                members.add(new Json.Member(member.name(), value));
            } else if (first) {
                members.addAll(compact(property, newValues, terms));
            }
        }
        String id = ExpandedGraph.id(newNode);
        if (id == null || extended.add(id)) {
            now.forEach((property, values) -> {
                boolean storedElsewhere = id != null && old.containsKey(property);
                if (!seen.contains(property)
                        && !storedElsewhere
                        && !before.signatures(old.getOrDefault(property, List.of()))
                                .equals(after.signatures(values))) {
                    members.addAll(compact(property, values, terms));
                }
            });
        }
        return new Json.Obj(members);
    }

    private List<Json.Member> compact(String property, List<Json> values, ActiveContext terms) {
        return values.isEmpty()
                ? List.of()
                : ContextConverter.convert(
                                Json.object(property, values.size() == 1 ? values.get(0) : values),
                                ContextConverter.EXPANDED,
                                terms,
                                model)
                        .members();
    }

    /** The edited value of one member. Null if its stored items cannot be told apart in what Turtle showed. */
    private @Nullable Json values(
            Json stored, TermDefinition term, List<Json> oldValues, List<Json> newValues, ActiveContext terms) {
        boolean ordered = isList(oldValues);
        if (oldValues.isEmpty() || ordered != isList(newValues)) {
            return null;
        }
        List<Json> old = ordered ? JsonLdNodes.values(oldValues.get(0), "@list") : oldValues;
        List<Json> now = ordered ? JsonLdNodes.values(newValues.get(0), "@list") : newValues;
        boolean wrapped = isList(List.of(stored));
        List<Json> items = wrapped ? JsonLdNodes.values(stored, "@list") : JsonLdNodes.list(stored);
        int[] shownAt = positions(items, ordered, terms);
        if (IntStream.of(shownAt).max().orElse(-1) != old.size() - 1
                || items.stream().anyMatch(Json.Array.class::isInstance)) {
            return null;
        }

        int[] origins = before.origins(old, after, now);
        Map<Integer, Json> continued = new HashMap<>();
        Map<Integer, Json> storedAt = new HashMap<>();
        IntStream.range(0, origins.length)
                .filter(i -> origins[i] >= 0)
                .forEach(i -> continued.put(origins[i], now.get(i)));
        List<Json> result = new ArrayList<>();
        for (int i = 0; i < shownAt.length; i++) {
            Json edited = continued.get(shownAt[i]);
            if (edited != null && ordered) {
                storedAt.put(shownAt[i], item(items.get(i), term, old.get(shownAt[i]), edited, terms));
            } else if (edited != null) {
                result.add(item(items.get(i), term, old.get(shownAt[i]), edited, terms));
            } else if (shownAt[i] < 0) {
                result.add(items.get(i));
            }
        }
        for (int i = 0; i < origins.length; i++) {
            if (origins[i] < 0) {
                result.add(ContextConverter.compactValue(now.get(i), term, terms, model));
            } else if (ordered) {
                result.add(requireNonNull(storedAt.get(origins[i])));
            }
        }
        return wrapped
                ? JsonLdNodes.with((Json.Obj) stored, "@list", result)
                : result.size() == 1 && !(stored instanceof Json.Array) ? result.get(0) : Json.of(result);
    }

    private static boolean isList(List<Json> values) {
        return values.size() == 1 && values.get(0) instanceof Json.Obj object && object.get("@list") != null;
    }

    /** Where Turtle showed each stored item. It leaves out a null, and outside a list it shows a repeat once. */
    private static int[] positions(List<Json> items, boolean ordered, ActiveContext terms) {
        Map<Object, Integer> shown = new HashMap<>();
        int[] positions = new int[items.size()];
        for (int i = 0; i < positions.length; i++) {
            Json item = items.get(i);
            String id = id(item, terms);
            Object identity = ordered || (id == null && ExpandedGraph.isNode(item))
                    ? Integer.valueOf(i)
                    : id == null ? item : Json.of(id);
            positions[i] = item == Json.Word.NULL ? -1 : shown.computeIfAbsent(identity, unused -> shown.size());
        }
        return positions;
    }

    private Json item(Json stored, TermDefinition term, Json old, Json now, ActiveContext outer) {
        if (!ExpandedGraph.isNode(old) || !ExpandedGraph.isNode(now)) {
            return stored;
        }
        Json.Obj oldNode = before.description(old);
        Json.Obj newNode = after.description(now);
        boolean renamed = !before.signature(old).equals(after.signature(now));
        if (!(stored instanceof Json.Obj node)) {
            if (renamed) {
                return ContextConverter.compactValue(now, term, outer, model);
            }
            boolean newlyDescribed =
                    oldNode.members().size() == 1 && newNode.members().size() > 1;
            return newlyDescribed
                    ? members(Json.object(outer.compact("@id"), stored), oldNode, newNode, outer)
                    : stored;
        }
        ActiveContext terms =
                node.get(AnnotationDocument.CONTEXT) == null ? outer : AnnotationTurtleWriter.innerTerms(node, outer);
        Json.Obj merged = members(node, oldNode, newNode, terms);
        String id = ExpandedGraph.id(now);
        if (!renamed || Objects.equals(id, ExpandedGraph.id(old))) {
            return merged;
        }
        Json.Obj unnamed = new Json.Obj(merged.members().stream()
                .filter(member -> !"@id".equals(terms.iri(member.name())))
                .toList());
        return id == null ? unnamed : JsonLdNodes.join(Json.object(terms.compact("@id"), id), unnamed);
    }

    /** Edits a node that Turtle showed in another place, such as one under {@code @included}. */
    private Json byName(Json stored, ActiveContext terms) {
        String id = id(stored, terms);
        if (id == null || id.startsWith("_:")) {
            return stored;
        }
        Json reference = Json.object("@id", id.startsWith("#") ? base + id : id);
        return members((Json.Obj) stored, before.description(reference), after.description(reference), terms);
    }

    private static @Nullable String id(Json stored, ActiveContext terms) {
        if (stored instanceof Json.Obj node) {
            for (Json.Member member : node.members()) {
                if (member.value() instanceof Json.Text id && "@id".equals(terms.iri(member.name()))) {
                    return terms.expandId(id.value());
                }
            }
        }
        return null;
    }
}
