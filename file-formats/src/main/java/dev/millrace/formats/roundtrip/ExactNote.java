package dev.millrace.formats.roundtrip;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.ExactJson;
import java.io.ByteArrayInputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** An entity in the lossless form, for a place in a file that other readers ignore, and its merge with a user's edits. */
public final class ExactNote {
    private static final PlainCells CELLS = new PlainCells("urn:");

    private ExactNote() {}

    public static Json.Obj of(Entity entity) {
        JsonOutput out = new JsonOutput();
        ExactJson.write(Encoded.of(entity), Json.Obj.EMPTY, out);
        return new Json.Obj(((Json.Obj) JsonInput.parse(out.toBytes()))
                .members().stream()
                        .filter(member -> !member.name().equals("recorded"))
                        .toList());
    }

    public static Entity read(String json, Limits limits) {
        return ExactJson.read(JsonInput.parse(new ByteArrayInputStream(json.getBytes(UTF_8)), limits)
                .asObject("exact"));
    }

    /** An export writes full URIs of any scheme, such as {@code geo:50,14}, which are no undeclared prefixes. */
    static Context lenientContext(String namespace, Limits limits) {
        return new Context(namespace, limits, prefix -> prefix.matches("_|wod|rdfs?|owl|xsd") ? null : prefix + ":");
    }

    /**
     * Carries a user's edits over to an exact entity.
     *
     * @param plain what the file would give if it had not been edited
     * @param edited what it gives
     */
    public static Entity merge(Entity exact, Entity plain, Entity edited) {
        Entity.Builder merged = Entity.builder(edited.id().equals(plain.id()) ? exact.id() : edited.id())
                .deleted(edited.deleted());
        Set<String> names = new TreeSet<>(exact.members().keySet());
        names.addAll(edited.members().keySet());
        for (String name : names) {
            Value now = edited.get(name);
            Value before = exact.get(name);
            if (Objects.equals(now, plain.get(name))) {
                copy(exact, name, merged);
            } else if (now != null && before != null) {
                merged.put(name, like(before, now));
            } else {
                copy(edited, name, merged);
            }
        }
        return merged.build();
    }

    static void copy(Entity from, String name, Entity.Builder to) {
        Value prop = from.props().get(name);
        Value ref = from.refs().get(name);
        if (prop != null) {
            to.put(name, prop);
        }
        if (ref != null && ref.asList().isEmpty()) {
            to.refs(name, List.of());
        } else if (ref != null) {
            to.put(name, ref);
        }
    }

    /** An edited value with the languages and datatypes that it had before the export dropped them. */
    static Value like(Value before, Value now) {
        if (now instanceof Value.Items list && before instanceof Value.Items old) {
            return new Value.Items(likeItems(old.items(), list.items()));
        } else if (before instanceof Value.Items old && old.items().size() == 1) {
            return new Value.Items(List.of(like(old.items().get(0), now)));
        } else if (now instanceof Value.Child child && before instanceof Value.Child old) {
            Entity.Builder entity = Entity.builder(child.entity().id());
            child.entity().members().forEach((name, value) -> {
                Value earlier = old.entity().get(name);
                if (earlier != null && CELLS.text(earlier).equals(CELLS.text(value))) {
                    copy(old.entity(), name, entity);
                } else {
                    entity.put(name, earlier == null ? value : like(earlier, value));
                }
            });
            return new Value.Child(entity.build());
        } else if (now instanceof Value.Text text && before instanceof Value.Tagged old) {
            return new Value.Tagged(text.text(), old.language(), old.direction());
        } else if (now instanceof Value.Tagged tagged
                && before instanceof Value.Tagged old
                && tagged.language().equalsIgnoreCase(old.language())) {
            return new Value.Tagged(tagged.text(), old.language(), old.direction());
        } else if (now instanceof Value.Text text && before instanceof Value.Typed old) {
            return new Value.Typed(text.text(), old.datatype());
        }
        return now;
    }

    /** An item that still has its text is the old one, wherever it now stands. Another replaces the one in its place. */
    private static List<Value> likeItems(List<Value> before, List<Value> now) {
        Map<String, Deque<Integer>> places = new HashMap<>();
        IntStream.range(0, before.size())
                .forEach(i -> places.computeIfAbsent(CELLS.text(before.get(i)), text -> new ArrayDeque<>())
                        .add(i));
        List<Value> items = new ArrayList<>(now);
        BitSet kept = new BitSet();
        BitSet taken = new BitSet();
        for (int i = 0; i < now.size(); i++) {
            Integer place = places.getOrDefault(CELLS.text(now.get(i)), new ArrayDeque<>())
                    .poll();
            if (place != null
                    && (now.get(i) instanceof Value.Text
                            ? before.get(place).string() != null
                            : now.get(i) instanceof Value.Child || now.get(i) instanceof Value.Items)) {
                items.set(i, before.get(place));
                kept.set(i);
            }
            if (place != null) {
                taken.set(place);
            }
        }
        for (int i = 0; i < Math.min(now.size(), before.size()); i++) {
            if (!kept.get(i) && !taken.get(i)) {
                items.set(i, like(before.get(i), now.get(i)));
            }
        }
        return items;
    }
}
