package dev.millrace.schemas.json;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;

/** A growing buffer of compact JSON in UTF-8. The caller supplies the punctuation. */
public final class JsonOutput {
    private static final byte[] HEX = "0123456789abcdef".getBytes(US_ASCII);

    private byte[] bytes;
    private int size;

    public JsonOutput() {
        this(256);
    }

    public JsonOutput(int capacity) {
        bytes = new byte[capacity];
    }

    public int size() {
        return size;
    }

    public byte[] toBytes() {
        return Arrays.copyOf(bytes, size);
    }

    public JsonOutput clear() {
        size = 0;
        return this;
    }

    public JsonOutput raw(char ascii) {
        reserve(1);
        bytes[size++] = (byte) ascii;
        return this;
    }

    public JsonOutput raw(String ascii) {
        int length = ascii.length();
        reserve(length);
        for (int i = 0; i < length; i++) {
            bytes[size++] = (byte) ascii.charAt(i);
        }
        return this;
    }

    public JsonOutput raw(byte[] source) {
        return raw(source, 0, source.length);
    }

    public JsonOutput raw(byte[] source, int from, int to) {
        reserve(to - from);
        System.arraycopy(source, from, bytes, size, to - from);
        size += to - from;
        return this;
    }

    /** Adds some of these bytes to another buffer. */
    public void copyTo(JsonOutput other, int from, int to) {
        other.raw(bytes, from, to);
    }

    /** A comma, unless an array or an object has just been opened. */
    public JsonOutput comma() {
        byte last = bytes[size - 1];
        return last == '[' || last == '{' || last == ' ' ? this : raw(',');
    }

    /** A member's name, with the comma before it and the colon after it. */
    public JsonOutput name(String name) {
        return comma().string(name).raw(':');
    }

    public JsonOutput string(String text) {
        int length = text.length();
        reserve(length + 2);
        byte[] into = bytes;
        int at = size;
        into[at++] = '"';
        int i = 0;
        for (; i < length; i++) {
            char c = text.charAt(i);
            if (c < ' ' || c >= 0x80 || c == '"' || c == '\\') {
                break;
            }
            into[at++] = (byte) c;
        }
        size = at;
        while (i < length) {
            int codePoint = text.codePointAt(i);
            encode(codePoint);
            i += Character.charCount(codePoint);
        }
        return raw('"');
    }

    private void encode(int c) {
        reserve(6);
        if (c == '"' || c == '\\' || c == '\n') {
            bytes[size++] = '\\';
            bytes[size++] = (byte) (c == '\n' ? 'n' : c);
        } else if (c < ' ' || (c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE)) {
            bytes[size++] = '\\';
            bytes[size++] = 'u';
            for (int shift = 12; shift >= 0; shift -= 4) {
                bytes[size++] = HEX[(c >> shift) & 15];
            }
        } else if (c < 0x80) {
            bytes[size++] = (byte) c;
        } else {
            int following = c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
            bytes[size++] = (byte) ((0xFF80 >> following) | (c >> (6 * following)));
            for (int shift = 6 * (following - 1); shift >= 0; shift -= 6) {
                bytes[size++] = (byte) (0x80 | ((c >> shift) & 0x3F));
            }
        }
    }

    public JsonOutput value(Json value) {
        if (value instanceof Json.Text text) {
            return string(text.value());
        } else if (value instanceof Json.Number number) {
            return raw(number.digits());
        } else if (value instanceof Json.Array array) {
            raw('[');
            array.items().forEach(item -> comma().value(item));
            return raw(']');
        } else if (value instanceof Json.Obj object) {
            return raw('{').members(object).raw('}');
        }
        return raw(value == Json.Word.NULL ? "null" : value == Json.Word.TRUE ? "true" : "false");
    }

    /** The members of an object, without its braces. */
    public JsonOutput members(Json.Obj object) {
        object.members().forEach(member -> name(member.name()).value(member.value()));
        return this;
    }

    private void reserve(int more) {
        if (size + more > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(size + more, bytes.length * 2));
        }
    }

    /** Writes the bytes to a stream, without a copy of them all. */
    public void writeTo(OutputStream out) throws IOException {
        out.write(bytes, 0, size);
    }
}
