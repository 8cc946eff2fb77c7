package dev.millrace.platform.memory;

import dev.millrace.schemas.wire.Encoded;
import java.util.Collection;

/** Estimates of the heap that it takes to parse, convert and render JSON. They are upper bounds for the worst shapes. */
public final class Footprint {
    /** Jackson's characters, a string that may have two bytes per character, and an output buffer that doubles as it grows. */
    private static final int PER_BYTE = 7;

    /** Texts that are only passed on, as when several entities are merged, need no parser's buffer each. */
    private static final int PER_BYTE_OF_MANY = 4;

    /** A node of the JSON tree and a value of the entity, each with its name and its place in a list or a map. */
    private static final int PER_VALUE = 220;

    /** An object and its place in a list, beside its text. */
    public static final int OBJECT_BYTES = 100;

    /** Below this size, counting the values costs more than assuming the most. */
    private static final int MAX_UNCOUNTED_BYTES = 600;

    private Footprint() {}

    public static long ofJson(long bytes, long values) {
        return PER_BYTE * bytes + PER_VALUE * values;
    }

    /** For decoding the entity and rendering it in any JSON form. */
    public static long of(Encoded entity) {
        return ofJson(entity.size(), entity.size() <= MAX_UNCOUNTED_BYTES ? entity.size() / 2 : values(entity));
    }

    /** The entity's share in the cost of decoding several at once. */
    public static long asOneOfMany(Encoded entity) {
        return (long) PER_BYTE_OF_MANY * entity.size() + PER_VALUE * values(entity);
    }

    public static long ofText(String text) {
        return OBJECT_BYTES + 2L * text.length();
    }

    public static long ofTexts(Collection<String> texts) {
        long bytes = 0;
        for (String text : texts) {
            bytes += ofText(text);
        }
        return bytes;
    }

    /** The number of values, or slightly more: each but the first follows a comma or an opening bracket. */
    public static long values(Encoded entity) {
        return values(entity.json());
    }

    public static long values(byte[] json) {
        long values = 1;
        for (int i = 0; i < json.length; i++) {
            byte next = json[i];
            if (next == '"') {
                i = closingQuote(json, i + 1);
            } else if (next == ',' || next == '[' || next == '{') {
                values++;
            }
        }
        return values;
    }

    private static int closingQuote(byte[] json, int from) {
        int at = from;
        while (at < json.length && json[at] != '"') {
            at += json[at] == '\\' ? 2 : 1;
        }
        return at;
    }
}
