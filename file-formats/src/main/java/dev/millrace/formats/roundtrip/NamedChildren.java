package dev.millrace.formats.roundtrip;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.wire.TripleWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The children with ids of an exported entity whose triples were edited. Triples make them subjects like any other, so they get
 * private names for parsing, and are then put back into their parent.
 */
final class NamedChildren {
    private static final String PREFIX = "urn:millrace:child:";

    private final Entity parent;
    /** Each id with all that the parent's triples say of it, as several children may share an id. */
    private final Map<String, Entity> children = new HashMap<>();

    private final Map<String, String> idsBySubject = new HashMap<>();
    private final String privatePrefix;
    private long linesLeft;

    NamedChildren(Entity parent) {
        this.parent = parent;
        this.privatePrefix = PREFIX + hash(parent.id()) + ":";
        Map<String, Map<String, List<Value>>> members = new HashMap<>();
        collect(parent, members);
        members.forEach((id, values) -> {
            Entity.Builder child = Entity.builder(id);
            values.forEach((name, items) -> child.put(name, new Value.Items(items)));
            children.put(id, child.build());
            idsBySubject.put("<" + TripleWriter.escapeIri(id) + ">", id);
        });
    }

    private void collect(Entity entity, Map<String, Map<String, List<Value>>> members) {
        boolean named = !entity.id().isEmpty()
                && !entity.id().startsWith("_:")
                && !entity.id().equals(parent.id());
        entity.members()
                .forEach((name, value) -> value.forEachLeaf(leaf -> {
                    if (named && leaf != Value.Word.NULL) {
                        members.computeIfAbsent(entity.id(), id -> new HashMap<>())
                                .computeIfAbsent(name, unused -> new ArrayList<>())
                                .add(leaf);
                        linesLeft++;
                    }
                    if (leaf instanceof Value.Child child) {
                        collect(child.entity(), members);
                    }
                }));
    }

    private static UUID hash(String id) {
        return UUID.nameUUIDFromBytes(id.getBytes(StandardCharsets.UTF_8));
    }

    static boolean isPrivate(String id) {
        return id.startsWith(PREFIX);
    }

    private static String subject(String line) {
        return line.strip().split("\\s", 2)[0];
    }

    /** The line with the private name, if its subject is a child. */
    String rename(String line) {
        String id = idsBySubject.get(subject(line));
        if (id == null) {
            return line;
        }
        linesLeft--;
        return "<" + privatePrefix + hash(id) + ">"
                + line.strip().substring(subject(line).length());
    }

    /** Whether a line after the counted ones is still the parent's, because lines were added above it. */
    boolean continuesWith(String line) {
        String subject = subject(line);
        return linesLeft > 0
                && (idsBySubject.containsKey(subject)
                        || subject.isEmpty()
                        || subject.startsWith("_:")
                        || subject.equals("<" + TripleWriter.escapeIri(parent.id()) + ">"));
    }

    /** The parent with its edits and those of its children. {@code parsed} gives the entity of a private name. */
    Entity merge(Entity edited, Function<String, @Nullable Entity> parsed) {
        return merge(withEditedChildren(parent, parsed), AnnotatedTriples.asTriples(parent), edited);
    }

    private static Entity merge(Entity exact, Entity plain, Entity edited) {
        Entity.Builder restored = Entity.builder(edited.id());
        edited.members().forEach((name, value) -> {
            Value before = exact.get(name);
            Map<String, Value> known = new HashMap<>();
            if (before != null && !value.equals(plain.get(name))) {
                findChildren(before, known);
            }
            restored.put(name, known.isEmpty() ? value : restore(value, known));
        });
        return ExactNote.merge(exact, plain, restored.build());
    }

    private static void findChildren(Value value, Map<String, Value> known) {
        value.forEachLeaf(leaf -> {
            if (leaf instanceof Value.Child child && child.entity().id().isEmpty()) {
                child.entity().members().values().forEach(member -> findChildren(member, known));
            } else if (leaf instanceof Value.Child child) {
                known.put(child.entity().id(), child);
            }
        });
    }

    private static Value restore(Value value, Map<String, Value> known) {
        return mapLeaves(
                value,
                leaf -> leaf instanceof Value.Ref ref
                        ? known.getOrDefault(ref.uri(), leaf)
                        : leaf instanceof Value.Child child
                                ? new Value.Child(mapMembers(child.entity(), member -> restore(member, known)))
                                : leaf);
    }

    private Entity withEditedChildren(Entity entity, Function<String, @Nullable Entity> parsed) {
        return mapMembers(
                entity,
                value -> mapLeaves(value, leaf -> {
                    if (!(leaf instanceof Value.Child child)) {
                        return leaf;
                    }
                    Entity exact = withEditedChildren(child.entity(), parsed);
                    Entity written = children.get(exact.id());
                    if (written == null) {
                        return new Value.Child(exact);
                    }
                    Entity now = parsed.apply(privatePrefix + hash(exact.id()));
                    return new Value.Child(merge(
                            exact,
                            AnnotatedTriples.asTriples(written),
                            (now == null ? Entity.builder("") : now.toBuilder())
                                    .id(exact.id())
                                    .build()));
                }));
    }

    private static Entity mapMembers(Entity entity, UnaryOperator<Value> change) {
        Entity.Builder changed = Entity.builder(entity.id()).deleted(entity.deleted());
        entity.members().forEach((name, value) -> {
            Value now = change.apply(value);
            if (now.equals(value)) {
                ExactNote.copy(entity, name, changed);
            } else {
                changed.put(name, now);
            }
        });
        return changed.build();
    }

    private static Value mapLeaves(Value value, UnaryOperator<Value> change) {
        return value instanceof Value.Items list
                ? new Value.Items(list.items().stream()
                        .map(item -> mapLeaves(item, change))
                        .toList())
                : change.apply(value);
    }
}
