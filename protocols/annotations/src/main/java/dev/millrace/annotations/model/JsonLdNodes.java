package dev.millrace.annotations.model;

import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads and edits JSON-LD nodes, in which a single value and an array of one value mean the same. */
public final class JsonLdNodes {
    private static final Pattern ABSOLUTE = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*:[^\\x00-\\x20<>\"\\p{Cs}]+");

    private JsonLdNodes() {}

    public static List<Json> list(@Nullable Json value) {
        return value == null ? List.of() : value instanceof Json.Array array ? array.items() : List.of(value);
    }

    /** The values of a member; none if the node is not an object. */
    public static List<Json> values(Json node, String name) {
        return node instanceof Json.Obj object ? list(object.get(name)) : List.of();
    }

    /** The strings among a member's values, those in value objects included. */
    public static List<String> strings(Json node, String name) {
        List<String> strings = new ArrayList<>(1);
        for (Json value : values(node, name)) {
            if ((value instanceof Json.Obj object ? object.get("@value") : value) instanceof Json.Text text) {
                strings.add(text.value());
            }
        }
        return strings;
    }

    /** The id of a reference, which is a string or an object in W3C terms. */
    public static @Nullable String id(Json node) {
        return (node instanceof Json.Obj object ? object.get("id") : node) instanceof Json.Text text
                ? text.value()
                : null;
    }

    /** The ids of a member's values. */
    public static List<String> ids(Json node, String name) {
        return values(node, name).stream()
                .map(JsonLdNodes::id)
                .filter(Objects::nonNull)
                .toList();
    }

    public static boolean isUri(String text) {
        return ABSOLUTE.matcher(text).matches();
    }

    /** Replaces a member in place, or appends it. */
    public static Json.Obj with(Json.Obj object, String name, Object value) {
        List<Json.Member> members = new ArrayList<>(object.members());
        Json.Member set = new Json.Member(name, Json.of(value));
        members.replaceAll(member -> member.name().equals(name) ? set : member);
        if (!members.contains(set)) {
            members.add(set);
        }
        return new Json.Obj(members);
    }

    public static Json.Obj without(Json.Obj object, String... names) {
        List<String> dropped = List.of(names);
        return new Json.Obj(object.members().stream()
                .filter(member -> !dropped.contains(member.name()))
                .toList());
    }

    public static Json.Obj join(Json.Obj first, Json.Obj second) {
        return new Json.Obj(Stream.concat(first.members().stream(), second.members().stream())
                .toList());
    }

    /** Whether two values differ at most in the order of their members. */
    public static boolean same(Json first, Json second) {
        return sorted(first).equals(sorted(second));
    }

    private static Json sorted(Json value) {
        return mapValues(
                value,
                item -> !(item instanceof Json.Obj object)
                        ? item
                        : new Json.Obj(object.members().stream()
                                .map(member -> new Json.Member(member.name(), sorted(member.value())))
                                .sorted(Comparator.comparing(Json.Member::name))
                                .toList()));
    }

    /** Applies a function to a value, or to each item of an array. */
    public static Json mapValues(Json value, UnaryOperator<Json> change) {
        return value instanceof Json.Array array
                ? new Json.Array(array.items().stream()
                        .map(item -> mapValues(item, change))
                        .toList())
                : change.apply(value);
    }
}
