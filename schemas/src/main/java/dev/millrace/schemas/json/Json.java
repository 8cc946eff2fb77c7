package dev.millrace.schemas.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A JSON value as it was written: numbers keep their digits, and objects their order and repeated names. */
public sealed interface Json {
    /** A string. */
    record Text(String value) implements Json {}

    /** A number, digit for digit. */
    record Number(String digits) implements Json {}

    /** One of {@code true}, {@code false} and {@code null}. */
    enum Word implements Json {
        TRUE,
        FALSE,
        NULL
    }

    /** An array. */
    record Array(List<Json> items) implements Json {}

    /** One name and its value. */
    record Member(String name, Json value) {}

    /**
     * An object. The accessors treat a null value as absent, and throw a {@code Problem} that names a member of the
     * wrong type.
     */
    record Obj(List<Member> members) implements Json {
        public static final Obj EMPTY = new Obj(List.of());

        /** The last value of that name, or null. */
        public @Nullable Json get(String name) {
            for (int i = members.size() - 1; i >= 0; i--) {
                Member member = members.get(i);
                if (member.name.equals(name)) {
                    return member.value == Word.NULL ? null : member.value;
                }
            }
            return null;
        }

        public @Nullable String text(String name) {
            Json value = get(name);
            return value == null ? null : value.asText(name);
        }

        public String requiredText(String name) {
            String value = text(name);
            if (value == null || value.isEmpty()) {
                throw Problem.invalid("the member " + Problem.quote(name) + " is missing or empty");
            }
            return value;
        }

        public boolean flag(String name, boolean absent) {
            Json value = get(name);
            if (value != null && !(value instanceof Word)) {
                throw value.mismatch(name, "true or false");
            }
            return value == null ? absent : value == Word.TRUE;
        }

        public long integer(String name, long absent) {
            Json value = get(name);
            if (value == null) {
                return absent;
            }
            if (value instanceof Number number && number.digits.matches("-?\\d{1,18}")) {
                return Long.parseLong(number.digits);
            }
            throw value.mismatch(name, "a whole number");
        }

        public @Nullable Obj object(String name) {
            Json value = get(name);
            return value == null ? null : value.asObject(name);
        }

        /** The items of an array; none if the member is absent. */
        public List<Json> array(String name) {
            Json value = get(name);
            if (value != null && !(value instanceof Array)) {
                throw value.mismatch(name, "an array");
            }
            return value == null ? List.of() : ((Array) value).items;
        }

        public List<String> texts(String name) {
            return array(name).stream().map(item -> item.asText(name)).toList();
        }

        /** The same members with their names in lower case, for protocols that ignore case. */
        public Obj lowerCased() {
            List<Member> lowered = new ArrayList<>(members);
            lowered.replaceAll(member -> new Member(member.name.toLowerCase(Locale.ROOT), member.value));
            return new Obj(lowered);
        }
    }

    /** This string's text. Any other value is refused with a message that calls it {@code name}. */
    default String asText(String name) {
        if (this instanceof Text text) {
            return text.value;
        }
        throw mismatch(name, "a string");
    }

    /** This object. Any other value is refused with a message that calls it {@code name}. */
    default Obj asObject(String name) {
        if (this instanceof Obj object) {
            return object;
        }
        throw mismatch(name, "an object");
    }

    default byte[] bytes() {
        return new JsonOutput().value(this).toBytes();
    }

    private Problem mismatch(String name, String expected) {
        return Problem.invalid(
                Problem.quote(name) + " must be " + expected + ", not " + Problem.quote(new String(bytes(), UTF_8)));
    }

    /** An object from alternating names and values. A null value leaves its member out. */
    static Obj object(@Nullable Object... namesAndValues) {
        List<Member> members = new ArrayList<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            if (namesAndValues[i + 1] != null) {
                members.add(new Member((String) requireNonNull(namesAndValues[i]), of(namesAndValues[i + 1])));
            }
        }
        return new Obj(members);
    }

    /** Converts maps, collections, numbers, booleans and null. Anything else becomes its text. */
    static Json of(@Nullable Object value) {
        if (value == null) {
            return Word.NULL;
        } else if (value instanceof Json json) {
            return json;
        } else if (value instanceof Boolean flag) {
            return flag ? Word.TRUE : Word.FALSE;
        } else if (value instanceof java.lang.Number) {
            return new Number(value.toString());
        } else if (value instanceof Collection<?> items) {
            return new Array(items.stream().map(Json::of).toList());
        } else if (value instanceof Map<?, ?> map) {
            return new Obj(map.entrySet().stream()
                    .map(entry -> new Member(entry.getKey().toString(), of(entry.getValue())))
                    .toList());
        }
        return new Text(value.toString());
    }
}
