package dev.millrace.formats.triples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.input.ScratchIndex;
import dev.millrace.formats.mapping.ColumnUriTemplate;
import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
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
 * Groups any number of triples, in any order, into one entity for each subject. A blank node that exactly one triple
 * refers to becomes a child entity there. Any other becomes an entity of its own, with a Skolem URI.
 */
public final class TripleGrouper {
    private static final int MAX_CHILD_DEPTH = 20;
    private static final Map<String, Pattern> JSON_NUMBERS = Map.of(
            Vocabulary.XSD + "integer", Pattern.compile("-?(0|[1-9]\\d*)"),
            Vocabulary.XSD + "decimal", Pattern.compile("-?(0|[1-9]\\d*)\\.\\d+"),
            Vocabulary.XSD + "double", Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?[eE][+-]?\\d+"));

    private final ScratchDirectory scratch;
    private final String skolemPrefix;
    private final Limits limits;

    /** Keys are N or B for a named or a blank subject, the subject, a NUL and the triple's number. */
    private final ScratchIndex triples;

    private final ScratchIndex referenceCounts;
    private long count;

    /** The text of the current subject's children. */
    private long childChars;

    public TripleGrouper(ScratchDirectory scratch, String skolemPrefix, Limits limits) {
        this.limits = limits;
        this.scratch = scratch;
        this.skolemPrefix = skolemPrefix;
        this.triples = scratch.newIndex();
        this.referenceCounts = scratch.newIndex();
    }

    /** A blank node is {@code _:} and a label. */
    void link(String subject, String predicate, String object) {
        if (object.startsWith("_:")) {
            referenceCounts.put(object, referenceCounts.get(object) == null ? "1" : "many");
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
                JsonText.of(triple));
    }

    public long count() {
        return count;
    }

    public void read(Consumer<Entity> sink) {
        ScratchIndex emitted = scratch.newIndex();
        forEachSubject("N", (subject, statements) -> sink.accept(entity(subject, statements, 0, emitted)));
        // Blank nodes with one reference wait for the last pass, when only those in cycles and long chains are left.
        for (boolean lastPass : List.of(false, true)) {
            forEachSubject("B", (label, statements) -> {
                if (emitted.get(label) == null && (lastPass || !"1".equals(referenceCounts.get(label)))) {
                    emitted.put(label, "");
                    sink.accept(entity(skolemize(label), statements, 0, emitted));
                }
            });
        }
    }

    private void forEachSubject(String prefix, BiConsumer<String, List<String>> action) {
        SubjectCollector collector = new SubjectCollector(action);
        triples.scan(prefix, (key, triple) -> collector.add(key.substring(1, key.lastIndexOf('\0')), triple));
        collector.flush();
    }

    /** Collects consecutive triples of one subject. */
    private final class SubjectCollector {
        private final BiConsumer<String, List<String>> action;
        private final List<String> statements = new ArrayList<>();
        private @Nullable String subject;
        private long size;

        SubjectCollector(BiConsumer<String, List<String>> action) {
            this.action = action;
        }

        void add(String next, String triple) {
            if (!next.equals(subject)) {
                flush();
                subject = next;
            }
            statements.add(triple);
            size += triple.length();
            scratch.meter().record(size, statements.size());
            if (size > 4L * limits.entityBytes()) {
                throw limits.entityTooLarge().at(Problem.quote(next));
            }
        }

        void flush() {
            if (subject != null) {
                childChars = 0;
                action.accept(subject, statements);
                statements.clear();
                size = 0;
            }
        }
    }

    private Entity entity(String id, List<String> statements, int depth, ScratchIndex emitted) {
        Map<String, List<Value>> members = new HashMap<>();
        for (String text : new LinkedHashSet<>(statements)) {
            Json.Obj triple = (Json.Obj) JsonInput.parse(text.getBytes(UTF_8));
            String object = triple.text("ref");
            members.computeIfAbsent(triple.requiredText("p"), unused -> new ArrayList<>())
                    .add(object == null ? literalOf(triple) : node(object, depth, emitted));
        }
        Entity.Builder entity = Entity.builder(id);
        members.forEach(
                (name, values) -> entity.put(name, values.size() == 1 ? values.get(0) : new Value.Items(values)));
        return entity.build();
    }

    private Value node(String node, int depth, ScratchIndex emitted) {
        if (!node.startsWith("_:")) {
            return new Value.Ref(node);
        } else if (depth >= MAX_CHILD_DEPTH || !"1".equals(referenceCounts.get(node)) || emitted.get(node) != null) {
            return new Value.Ref(skolemize(node));
        }
        emitted.put(node, "");
        List<String> statements = new ArrayList<>();
        triples.scan("B" + node + "\0", (key, triple) -> {
            countChildText(triple);
            statements.add(triple);
        });
        return new Value.Child(entity("", statements, depth + 1, emitted));
    }

    private void countChildText(String triple) {
        childChars += triple.length();
        scratch.meter().record(childChars, childChars / 32);
        if (childChars > 4L * limits.entityBytes()) {
            throw limits.entityTooLarge();
        }
    }

    private String skolemize(String label) {
        return skolemPrefix + ColumnUriTemplate.encode(label.substring(2));
    }

    private static Value literalOf(Json.Obj triple) {
        String text = requireNonNull(triple.text("text"));
        String datatype = triple.requiredText("type");
        String language = triple.text("language");
        return language != null
                ? new Value.Tagged(text, language, triple.text("direction"))
                : typedLiteral(text, datatype);
    }

    /** Numbers and booleans become JSON values where exporting them gives the same literal again. */
    public static Value typedLiteral(String text, String datatype) {
        Pattern number = JSON_NUMBERS.get(datatype);
        if (number != null && number.matcher(text).matches()) {
            return new Value.Number(text);
        } else if (datatype.equals(Vocabulary.XSD + "boolean") && text.matches("true|false")) {
            return text.equals("true") ? Value.Word.TRUE : Value.Word.FALSE;
        }
        return Value.typed(text, datatype);
    }
}
