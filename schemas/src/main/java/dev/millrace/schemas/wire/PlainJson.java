package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.JsonOutput;
import java.util.Arrays;
import java.util.function.BooleanSupplier;

/**
 * The tokens of JSON that are stored as they are sent, in checked UTF-8. Each method skips white space and says whether
 * its token comes next; only then does it move past it.
 */
final class PlainJson {
    private final byte[] text;
    private int at;

    /** Where the last string, number or word began. */
    private int token;

    PlainJson(byte[] text, int at) {
        this.text = text;
        this.at = at;
        this.token = at;
    }

    int at() {
        return at;
    }

    /** Does not move past it. */
    boolean sees(char punctuation) {
        return start() == punctuation;
    }

    boolean take(char punctuation) {
        boolean seen = sees(punctuation);
        at += seen ? 1 : 0;
        return seen;
    }

    /** An array or an object, if {@code item} takes each of its items or members. */
    boolean items(char open, BooleanSupplier item, char close) {
        if (!take(open)) {
            return false;
        } else if (take(close)) {
            return true;
        }
        do {
            if (!item.getAsBoolean()) {
                return false;
            }
        } while (take(','));
        return take(close);
    }

    /** A string without escapes. */
    boolean string() {
        if (start() != '"') {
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
        int end = start() == '"' && spells(at + 1, ascii) ? at + 1 + ascii.length() : text.length;
        int colon = end + 1;
        while (get(colon) == ' ') {
            colon++;
        }
        return get(end) == '"' && get(colon) == ':' && moveTo(colon + 1);
    }

    boolean word(String ascii) {
        start();
        return spells(at, ascii) && moveTo(at + ascii.length());
    }

    /** What follows a number or a word is left to whoever expects a comma or a bracket there. */
    boolean number() {
        int first = start() == '-' ? at + 1 : at;
        int end = get(first) == '0' ? first + 1 : digits(first);
        if (get(end) == '.') {
            end = digits(end + 1);
        }
        if (get(end) == 'e' || get(end) == 'E') {
            end = digits(get(end + 1) == '+' || get(end + 1) == '-' ? end + 2 : end + 1);
        }
        return end < text.length && moveTo(end);
    }

    /** The characters of the string that was just taken. */
    String text() {
        return new String(text, token + 1, at - token - 2, UTF_8);
    }

    boolean tokenStartsWith(byte[] start) {
        return at - token >= start.length && Arrays.equals(text, token, token + start.length, start, 0, start.length);
    }

    JsonOutput copyToken(JsonOutput to) {
        return to.raw(text, token, at);
    }

    /** The place after one or more digits; the end of the text if there is none. */
    private int digits(int from) {
        int end = from;
        while (get(end) >= '0' && get(end) <= '9') {
            end++;
        }
        return end > from ? end : text.length;
    }

    private boolean spells(int from, String ascii) {
        for (int i = 0; i < ascii.length(); i++) {
            if (get(from + i) != ascii.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    private int start() {
        int next = get(at);
        while (next <= ' ' && (next == ' ' || next == '\n' || next == '\r' || next == '\t')) {
            next = get(++at);
        }
        token = at;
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
