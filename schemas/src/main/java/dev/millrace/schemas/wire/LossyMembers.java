package dev.millrace.schemas.wire;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The members of an entity that some format cannot express, such as text with a language tag. With them, a value that
 * a client has read in that format and sent back gets its stored form again.
 */
public final class LossyMembers {
    private static final String SOME_ID = "urn:id";
    private static final Pattern NUMERIC = Pattern.compile(Pattern.quote(Vocabulary.XSD) + "(decimal|double|integer)");

    /** Without an exact form, an entity that has a lossy member has one of these, or a name twice. */
    private static final List<String> SIGNS = List.of(
            "[\"xsd:",
            ",\"xsd:",
            "\"xsd:decimal:",
            "\"xsd:double:",
            "\"xsd:integer:",
            "[]",
            "\"props\":{},\"refs\":{}}",
            "\"deleted\":true}");

    private LossyMembers() {}

    /** Null if every format can express the entity. */
    public static byte @Nullable [] of(Entity entity) {
        Entity.Builder lossy = null;
        for (String name : lossyNames(entity)) {
            lossy = (lossy == null ? Entity.builder("") : lossy).copy(entity, name);
        }
        return lossy == null ? null : ExactForm.write(lossy.build()).bytes();
    }

    /** A quick test that rules most entities out without decoding them. */
    public static boolean mayOccurIn(Encoded entity) {
        if (entity.exact() != null) {
            return true;
        }
        String json = new String(entity.json(), StandardCharsets.ISO_8859_1);
        for (String sign : SIGNS) {
            if (json.contains(sign)) {
                return true;
            }
        }
        Set<String> names = new HashSet<>();
        AtomicBoolean repeated = new AtomicBoolean();
        UriScanner.scan(entity.json(), (from, to, subject) -> {
            if (!subject && !repeated.get() && !names.add(json.substring(from, to))) {
                repeated.set(true);
            }
        });
        return repeated.get();
    }

    private static List<String> lossyNames(Entity entity) {
        List<String> names = new ArrayList<>(0);
        entity.props().forEach((name, value) -> {
            if (isLossy(value, false) || entity.refs().containsKey(name)) {
                names.add(name);
            }
        });
        entity.refs().forEach((name, value) -> {
            if (value instanceof Value.Items list
                    && list.items().isEmpty()
                    && !entity.props().containsKey(name)) {
                names.add(name);
            }
        });
        return names;
    }

    private static boolean isLossy(Value value, boolean inList) {
        if (value instanceof Value.Typed typed) {
            return inList
                    || ScalarCodec.toUda(typed) == null
                    || NUMERIC.matcher(typed.datatype()).matches();
        } else if (value instanceof Value.Opaque opaque) {
            return !(opaque.json() instanceof Json.Obj object) || UdaReader.isEntity(object);
        } else if (value instanceof Value.Items list) {
            for (Value item : list.items()) {
                if (isLossy(item, true)) {
                    return true;
                }
            }
        } else if (value instanceof Value.Child child) {
            Entity inner = child.entity();
            return inner.deleted()
                    || (inner.props().isEmpty() && inner.refs().isEmpty())
                    || !lossyNames(inner).isEmpty();
        }
        return value instanceof Value.Tagged || value instanceof Value.Ref;
    }

    /**
     * The entity, with the stored form of each value that is as the format showed it.
     *
     * @param lossy what {@link #of} gave for the version that the entity replaces
     */
    public static Entity restore(Entity written, byte[] lossy, Rendering.Format format) {
        return restore(written, ExactForm.read((Json.Obj) JsonInput.parse(lossy)), format);
    }

    private static Entity restore(Entity written, Entity stored, Rendering.Format format) {
        Entity.Builder restored = written.toBuilder();
        for (String name : stored.members().keySet()) {
            Value value = written.get(name);
            if (value == null) {
                continue;
            }
            Entity member = Entity.builder(SOME_ID).copy(stored, name).build();
            if (shown(member, format)
                    .equals(Entity.builder(SOME_ID).copy(written, name).build())) {
                restored.remove(name).copy(stored, name);
            } else {
                Value edited = restoreItems(value, requireNonNull(stored.get(name)), format);
                if (!edited.equals(value)) {
                    restored.remove(name).put(name, edited);
                }
            }
        }
        return restored.build();
    }

    /** In a member that has been edited, the items that have not, and the members of an edited child. */
    private static Value restoreItems(Value written, Value stored, Rendering.Format format) {
        Map<Value, Deque<Value>> byShownForm = new HashMap<>();
        Map<String, Entity> children = new HashMap<>();
        for (Value item : stored.asList()) {
            Value shown = shown(Entity.builder(SOME_ID).put(SOME_ID, item).build(), format)
                    .get(SOME_ID);
            byShownForm
                    .computeIfAbsent(requireNonNull(shown), unused -> new ArrayDeque<>(1))
                    .add(item);
            if (item instanceof Value.Child child
                    && (!child.entity().id().isEmpty() || stored.asList().size() == 1)) {
                children.put(child.entity().id(), child.entity());
            }
        }
        List<Value> items = new ArrayList<>();
        for (Value item : written.asList()) {
            Deque<Value> same = byShownForm.get(item);
            if (same != null && !same.isEmpty()) {
                items.add(same.remove());
            } else if (item instanceof Value.Child child
                    && children.containsKey(child.entity().id())) {
                items.add(new Value.Child(restore(
                        child.entity(),
                        requireNonNull(children.remove(child.entity().id())),
                        format)));
            } else {
                items.add(item);
            }
        }
        return written instanceof Value.Items ? new Value.Items(items) : items.get(0);
    }

    /** What a client sends back that has read the entity in this format. */
    private static Entity shown(Entity entity, Rendering.Format format) {
        Context context = new Context("urn:bare:", Limits.NONE);
        try {
            return switch (format) {
                case UDA -> new Encoded(Encoded.of(entity).json(), null).entity();
                case WOD -> Dialect.WOD.read(new WodWriter(Prefixes.NONE, null).write(entity, Json.Obj.EMPTY), context);
                case JSON_LD ->
                    JsonLdReader.entity(new JsonLdWriter(Prefixes.NONE).write(entity, Json.Obj.EMPTY), context);
                case EXACT -> entity;
            };
        } catch (Problem cannotBeSentBack) {
            return entity;
        }
    }
}
