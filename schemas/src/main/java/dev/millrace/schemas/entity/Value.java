package dev.millrace.schemas.entity;

import dev.millrace.schemas.json.Json;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The value of one member of an {@link Entity}. */
public sealed interface Value {
    /** A plain string. */
    record Text(String text) implements Value {}

    /** A number as JSON writes it, digit for digit. */
    record Number(String digits) implements Value {}

    /** One of {@code true}, {@code false} and {@code null}. */
    enum Word implements Value {
        TRUE,
        FALSE,
        NULL
    }

    /** A literal with a datatype URI. Use {@link Value#typed}, which keeps {@code xsd:string} a plain string. */
    record Typed(String lexical, String datatype) implements Value {}

    /** A string in a language, with an optional base direction ({@code ltr} or {@code rtl}). */
    record Tagged(String text, String language, @Nullable String direction) implements Value {}

    /** JSON that is a literal: its names are not URIs, and nothing in it refers to anything. */
    record Opaque(Json json) implements Value {}

    /** A reference to a subject by its URI, or to a blank node of the same entity by a {@code _:label}. */
    record Ref(String uri) implements Value {}

    /** An entity held by value. */
    record Child(Entity entity) implements Value {}

    /** An ordered list, which may mix kinds and hold lists. */
    record Items(List<Value> items) implements Value {
        public Items {
            items = List.copyOf(items);
        }
    }

    static Value typed(String lexical, String datatype) {
        return datatype.equals(Vocabulary.STRING) ? new Text(lexical) : new Typed(lexical, datatype);
    }

    /** The items of a list, or else this value alone. */
    default List<Value> asList() {
        return this instanceof Items list ? list.items : List.of(this);
    }

    /** Gives each value that is not a list, at any depth of lists. */
    default void forEachLeaf(Consumer<Value> action) {
        if (this instanceof Items list) {
            list.items.forEach(item -> item.forEachLeaf(action));
        } else {
            action.accept(this);
        }
    }

    /** The characters of a string of any kind; null for other values. */
    default @Nullable String string() {
        if (this instanceof Text plain) {
            return plain.text;
        } else if (this instanceof Typed typed) {
            return typed.lexical;
        }
        return this instanceof Tagged tagged ? tagged.text : null;
    }
}
