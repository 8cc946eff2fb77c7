package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.JsonInput;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Finds the URIs in the output of {@link UdaWriter}, in one pass and without allocating. Literals are never reported.
 */
final class UriScanner {
    /** Receives the escaped bytes between a URI's quotes, and whether it is an id or a reference. */
    @FunctionalInterface
    interface UriVisitor {
        void uri(int from, int to, boolean subject);
    }

    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long ONES = 0x0101010101010101L;

    private UriScanner() {}

    static void scan(byte[] json, UriVisitor visitor) {
        entity(json, 0, visitor);
    }

    /** Each of these methods starts at the first byte of its element, and returns the offset after it. */
    private static int entity(byte[] json, int start, UriVisitor visitor) {
        int at = start + 1;
        if (json[at + 1] == 'i') {
            at = uri(json, at + "\"id\":".length(), true, visitor) + 1;
        }
        at += "\"props\":{".length();
        while (json[at] != '}') {
            at = value(json, uri(json, json[at] == ',' ? at + 1 : at, false, visitor) + 1, visitor);
        }
        at += "},\"refs\":{".length();
        while (json[at] != '}') {
            at = json[at] == '"' ? reference(json, at, visitor) : at + 1;
        }
        do {
            at++;
        } while (json[at] != '}');
        return at + 1;
    }

    /** Under {@code refs} every string is a URI: a member's name if a colon follows. */
    private static int reference(byte[] json, int quote, UriVisitor visitor) {
        int end = stringEnd(json, quote + 1);
        visitor.uri(quote + 1, end, json[end + 1] != ':');
        return end + 1;
    }

    private static int uri(byte[] json, int quote, boolean subject, UriVisitor visitor) {
        int end = stringEnd(json, quote + 1);
        visitor.uri(quote + 1, end, subject);
        return end + 1;
    }

    private static int value(byte[] json, int start, UriVisitor visitor) {
        int at = start;
        if (json[at] == '"') {
            return stringEnd(json, at + 1) + 1;
        } else if (json[at] == '{') {
            return json[at + 1] == ' ' ? literal(json, at) : entity(json, at, visitor);
        } else if (json[at] == '[') {
            at++;
            while (json[at] != ']') {
                if (json[at] == '}') {
                    throw new IllegalArgumentException("an array ends with a brace");
                }
                at = value(json, json[at] == ',' ? at + 1 : at, visitor);
            }
            return at + 1;
        }
        while (json[at] != ',' && json[at] != '}' && json[at] != ']') {
            at++;
        }
        return at;
    }

    private static int literal(byte[] json, int start) {
        int at = start + 1;
        for (int depth = 1; depth > 0; at++) {
            if (json[at] == '"') {
                at = stringEnd(json, at + 1);
            } else if (json[at] == '{' || json[at] == '}') {
                depth += json[at] == '{' ? 1 : -1;
            }
        }
        return at;
    }

    /**
     * The offset of the closing quote. It reads eight bytes at a time, which is safe because a record ends with its
     * timestamp.
     */
    static int stringEnd(byte[] json, int from) {
        int at = from;
        while (true) {
            long word = word(json, at);
            long found = zeroBytes(word ^ (ONES * '"')) | zeroBytes(word ^ (ONES * '\\'));
            if (found == 0) {
                at += Long.BYTES;
                continue;
            }
            at += Long.numberOfTrailingZeros(found) >>> 3;
            if (json[at] == '"') {
                return at;
            }
            at += 2;
        }
    }

    /** The offset after the last {@code /} or {@code #} before {@code to}, or else {@code from}. */
    static int afterSeparator(byte[] uri, int from, int to) {
        int at = to;
        for (; at - Long.BYTES >= from; at -= Long.BYTES) {
            long word = word(uri, at - Long.BYTES);
            long found = zeroBytes(word ^ (ONES * '/')) | zeroBytes(word ^ (ONES * '#'));
            if (found != 0) {
                return at - (Long.numberOfLeadingZeros(found) >>> 3);
            }
        }
        while (at > from && uri[at - 1] != '/' && uri[at - 1] != '#') {
            at--;
        }
        return at;
    }

    /** Eight bytes as a little-endian long. */
    static long word(byte[] bytes, int at) {
        return (long) WORDS.get(bytes, at);
    }

    /** Sets the top bit of each byte that is zero, and no other. */
    private static long zeroBytes(long word) {
        long low = ONES * 0x7F;
        return ~(((word & low) + low) | word | low);
    }

    static String text(byte[] json, int from, int to) {
        String text = new String(json, from, to - from, UTF_8);
        return text.indexOf('\\') < 0
                ? text
                : JsonInput.parse(('"' + text + '"').getBytes(UTF_8)).asText("URI");
    }
}
