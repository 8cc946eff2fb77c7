package dev.millrace.schemas.wire;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Scalars between JSON and the model, and the {@code xsd:type:value} strings of the Universal Data API. */
final class ScalarCodec {
    private static final Pattern TYPED = Pattern.compile("xsd:([A-Za-z][A-Za-z0-9]*):");

    private ScalarCodec() {}

    static Value fromUda(String text) {
        Matcher typed = text.startsWith("xsd:") ? TYPED.matcher(text) : null;
        return typed != null && typed.lookingAt()
                ? Value.typed(text.substring(typed.end()), Vocabulary.XSD + typed.group(1))
                : new Value.Text(text);
    }

    /** Plain text that would read as a typed literal is marked as a string. */
    static String toUda(String plain) {
        return plain.startsWith("xsd:") && TYPED.matcher(plain).lookingAt() ? "xsd:string:" + plain : plain;
    }

    /** The typed string, or null for a datatype outside XML Schema. */
    static @Nullable String toUda(Value.Typed typed) {
        if (!typed.datatype().startsWith(Vocabulary.XSD)) {
            return null;
        }
        String mark = "xsd:" + typed.datatype().substring(Vocabulary.XSD.length()) + ":";
        return TYPED.matcher(mark).matches() ? mark + typed.lexical() : null;
    }

    /** A string, a number, a boolean or null. */
    static Value fromJson(Json scalar) {
        if (scalar instanceof Json.Text text) {
            return new Value.Text(text.value());
        } else if (scalar instanceof Json.Number number) {
            return new Value.Number(number.digits());
        }
        return Value.Word.valueOf(((Json.Word) scalar).name());
    }

    /** A number, a boolean, null, or the characters of a string of any kind. */
    static Json toJson(Value scalar) {
        if (scalar instanceof Value.Number number) {
            return new Json.Number(number.digits());
        } else if (scalar instanceof Value.Word word) {
            return Json.Word.valueOf(word.name());
        }
        return new Json.Text(requireNonNull(scalar.string()));
    }

    /** The RDF datatype of a JSON number, as Turtle would read the same digits. */
    static String datatypeOfNumber(String digits) {
        return Vocabulary.XSD
                + (digits.contains("e") || digits.contains("E")
                        ? "double"
                        : digits.contains(".") ? "decimal" : "integer");
    }
}
