package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.JsonOutput;
import java.util.Arrays;
import java.util.function.BooleanSupplier;

/**
 * Scans valid UTF-8 for the JSON tokens that {@link UdaFastPath} can copy unchanged. Each method skips whitespace and
 * returns whether its token is next. It consumes the token only if so.
 */
final class RawJsonScanner {
    private final byte[] text;
    private int at;

    /** Where the last string, number or word began. */
    private int tokenStart;

    RawJsonScanner(byte[] text, int at) {
        this.text = text;
        this.at = at;
        this.tokenStart = at;
    }

    int at() {
        return at;
    }

    /** Does not consume the token. */
    boolean peek(char punctuation) {
        return skipWhitespace() == punctuation;
    }

    boolean accept(char punctuation) {
        boolean seen = peek(punctuation);
        at += seen ? 1 : 0;
        return seen;
    }

    /** An array or an object, if {@code item} accepts each of its items or members. */
    boolean items(char open, BooleanSupplier item, char close) {
        if (!accept(open)) {
            return false;
        } else if (accept(close)) {
            return true;
        }
        do {
            if (!item.getAsBoolean()) {
                return false;
            }
        } while (accept(','));
        return accept(close);
    }

    /** A string without escapes. */
    boolean string() {
        if (skipWhitespace() != '"') {
            return false;
        }
        for (int i = at + 1; i < text.length; i++) {
            byte next = text[i];
            if (next == '"') {
                at = i + 1;
                return true;
            } else if (next == '\\' || (next & 0xE0) == 0) {
                return false;
            }
        }
        return false;
    }

    /** A member's name, and its colon. */
    boolean name(String ascii) {
        int end = skipWhitespace() == '"' && matches(at + 1, ascii) ? at + 1 + ascii.length() : text.length;
        int colon = end + 1;
        while (get(colon) == ' ') {
            colon++;
        }
        return get(end) == '"' && get(colon) == ':' && moveTo(colon + 1);
    }

    boolean word(String ascii) {
        skipWhitespace();
        return matches(at, ascii) && moveTo(at + ascii.length());
    }

    /** The caller checks that a comma or a bracket follows a number or a word. */
    boolean number() {
        int first = skipWhitespace() == '-' ? at + 1 : at;
        int end = get(first) == '0' ? first + 1 : digits(first);
        if (get(end) == '.') {
            end = digits(end + 1);
        }
        if (get(end) == 'e' || get(end) == 'E') {
            end = digits(get(end + 1) == '+' || get(end + 1) == '-' ? end + 2 : end + 1);
        }
        return end < text.length && moveTo(end);
    }

    /** The content of the string that was just consumed. */
    String text() {
        return new String(text, tokenStart + 1, at - tokenStart - 2, UTF_8);
    }

    boolean tokenStartsWith(byte[] prefix) {
        return at - tokenStart >= prefix.length
                && Arrays.equals(text, tokenStart, tokenStart + prefix.length, prefix, 0, prefix.length);
    }

    JsonOutput copyToken(JsonOutput to) {
        return to.raw(text, tokenStart, at);
    }

    /** The offset after one or more digits; the end of the text if there is no digit. */
    private int digits(int from) {
        int end = from;
        while (get(end) >= '0' && get(end) <= '9') {
            end++;
        }
        return end > from ? end : text.length;
    }

    private boolean matches(int from, String ascii) {
        for (int i = 0; i < ascii.length(); i++) {
            if (get(from + i) != ascii.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    private int skipWhitespace() {
        int next = get(at);
        while (next <= ' ' && (next == ' ' || next == '\n' || next == '\r' || next == '\t')) {
            next = get(++at);
        }
        tokenStart = at;
        return next;
    }

    private boolean moveTo(int place) {
        at = place;
        return true;
    }

    private int get(int place) {
        return place < text.length ? text[place] : 0;
    }
}
