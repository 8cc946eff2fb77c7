package dev.millrace.app.importing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.app.cli.Terminal;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Gathers triples, in any order and of any number, into one entity for each subject. A blank node that one triple refers to
 * becomes a child there. Any other must be an entity of its own, and is given a URI.
 */
final class TripleGroups {
    private static final int DEEPEST_CHILD = 20;
    private static final Map<String, Pattern> JSON_NUMBERS = Map.of(
            Vocabulary.XSD + "integer", Pattern.compile("-?(0|[1-9]\\d*)"),
            Vocabulary.XSD + "decimal", Pattern.compile("-?(0|[1-9]\\d*)\\.\\d+"),
            Vocabulary.XSD + "double", Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?[eE][+-]?\\d+"));

    private final Workspace workspace;
    private final String blankNamespace;

    /** Keys are N or B for a named or a blank subject, the subject, a NUL and the triple's number. */
    private final ScratchIndex triples;

    private final ScratchIndex mentions;
    private long count;

    TripleGroups(Workspace workspace, String blankNamespace) {
        this.workspace = workspace;
        this.blankNamespace = blankNamespace;
        this.triples = workspace.newIndex();
        this.mentions = workspace.newIndex();
    }

    /** A blank node is {@code _:} and a label. */
    void link(String subject, String predicate, String object) {
        if (object.startsWith("_:")) {
            mentions.put(object, mentions.get(object) == null ? "1" : "many");
        }
        add(subject, Json.object("p", predicate, "ref", object));
    }

    void literal(
            String subject,
            String predicate,
            String text,
            String datatype,
            @Nullable String language,
            @Nullable String direction) {
        add(
                subject,
                Json.object(
                        "p", predicate, "text", text, "type", datatype, "language", language, "direction", direction));
    }

    private void add(String subject, Json.Obj triple) {
        triples.put(
                (subject.startsWith("_:") ? "B" : "N") + subject + "\0"
                        + HexFormat.of().toHexDigits(count++),
                Terminal.text(triple));
    }

    long count() {
        return count;
    }

    void read(Consumer<Entity> sink) {
        ScratchIndex placed = workspace.newIndex();
        subjects("N", (subject, own) -> sink.accept(entity(subject, own, 0, placed)));
        // Blank nodes that could be children come last, when only those in cycles and long chains are left.
        for (boolean rest : List.of(false, true)) {
            subjects("B", (label, own) -> {
                if (placed.get(label) == null && (rest || !"1".equals(mentions.get(label)))) {
                    placed.put(label, "");
                    sink.accept(entity(named(label), own, 0, placed));
                }
            });
        }
    }

    private void subjects(String prefix, BiConsumer<String, List<String>> action) {
        List<String> own = new ArrayList<>();
        String[] current = {""};
        long[] size = {0};
        triples.scan(prefix, (key, triple) -> {
            String subject = key.substring(1, key.lastIndexOf('\0'));
            if (!subject.equals(current[0]) && !own.isEmpty()) {
                action.accept(current[0], own);
                own.clear();
                size[0] = 0;
            }
            current[0] = subject;
            own.add(triple);
            size[0] += triple.length();
            if (size[0] > 4L * EntityCheck.LIMITS.entityBytes()) {
                throw EntityCheck.LIMITS.entityTooLarge().at(Problem.quote(subject));
            }
        });
        if (!own.isEmpty()) {
            action.accept(current[0], own);
        }
    }

    private Entity entity(String id, List<String> own, int depth, ScratchIndex placed) {
        Map<String, List<Value>> members = new HashMap<>();
        for (String text : new LinkedHashSet<>(own)) {
            Json.Obj triple = (Json.Obj) JsonInput.parse(text.getBytes(UTF_8));
            String object = triple.text("ref");
            members.computeIfAbsent(triple.requiredText("p"), unused -> new ArrayList<>())
                    .add(object == null ? literalOf(triple) : node(object, depth, placed));
        }
        Entity.Builder entity = Entity.builder(id);
        members.forEach(
                (name, values) -> entity.put(name, values.size() == 1 ? values.get(0) : new Value.Items(values)));
        return entity.build();
    }

    private Value node(String node, int depth, ScratchIndex placed) {
        if (!node.startsWith("_:")) {
            return new Value.Ref(node);
        } else if (depth >= DEEPEST_CHILD || !"1".equals(mentions.get(node)) || placed.get(node) != null) {
            return new Value.Ref(named(node));
        }
        placed.put(node, "");
        List<String> own = new ArrayList<>();
        triples.scan("B" + node + "\0", (key, triple) -> own.add(triple));
        return new Value.Child(entity("", own, depth + 1, placed));
    }

    private String named(String label) {
        return blankNamespace + UriTemplate.encode(label.substring(2));
    }

    /** Numbers and booleans become JSON's own where that gives the same literal back. */
    private static Value literalOf(Json.Obj triple) {
        String text = requireNonNull(triple.text("text"));
        String datatype = triple.requiredText("type");
        String language = triple.text("language");
        Pattern number = JSON_NUMBERS.get(datatype);
        if (language != null) {
            return new Value.Tagged(text, language, triple.text("direction"));
        } else if (number != null && number.matcher(text).matches()) {
            return new Value.Number(text);
        } else if (datatype.equals(Vocabulary.XSD + "boolean") && text.matches("true|false")) {
            return text.equals("true") ? Value.Word.TRUE : Value.Word.FALSE;
        }
        return Value.typed(text, datatype);
    }
}
