package dev.millrace.schemas.stored;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * The encoding of every continuation token: a kind, numbers and texts, with a checksum, in base 32. The result has only
 * letters and digits and a length divisible by four, so it is also valid base64 and needs no escaping.
 */
public record Token(Kind kind, List<Long> numbers, List<String> texts) {
    private static final String ALPHABET = "abcdefghijklmnopqrstuvwxyz234567";
    private static final int GROUP_BYTES = 5;
    private static final int GROUP_CHARS = 8;

    /** What a token continues. The code is its first byte. */
    public enum Kind {
        CHANGES(1, "a change feed"),
        LISTING(2, "a listing of entities"),
        QUERY(3, "a query"),
        MERGED(4, "a merged feed"),
        CATALOGUE(5, "the feed of datasets");

        private final byte code;
        private final String description;

        Kind(int code, String description) {
            this.code = (byte) code;
            this.description = description;
        }
    }

    public String encode() {
        List<byte[]> utf8 = texts.stream().map(text -> text.getBytes(UTF_8)).toList();
        ByteBuffer buffer = ByteBuffer.allocate(32
                + 10 * numbers.size()
                + utf8.stream().mapToInt(text -> text.length + 5).sum());
        Varints.put(buffer.put(kind.code), numbers.size());
        numbers.forEach(number -> Varints.put(buffer, number));
        Varints.put(buffer, utf8.size());
        utf8.forEach(text -> Varints.put(buffer, text.length).put(text));
        int length = (buffer.position() + Short.BYTES + GROUP_BYTES - 1) / GROUP_BYTES * GROUP_BYTES;
        buffer.putShort(length - Short.BYTES, checksum(buffer.array(), length));
        StringBuilder token = new StringBuilder();
        for (int at = 0; at < length; at += GROUP_BYTES) {
            long group = buffer.getLong(at) >>> 24;
            for (int shift = 35; shift >= 0; shift -= 5) {
                token.append(ALPHABET.charAt((int) (group >>> shift) & 31));
            }
        }
        return token.toString();
    }

    /** Decodes a token that must be of this kind, with at least the given counts of numbers and texts. */
    public static Token decode(String token, Kind kind, int minNumbers, int minTexts) {
        ByteBuffer buffer = bytes(token);
        byte code = buffer.get();
        for (Kind other : Kind.values()) {
            if (other != kind && other.code == code) {
                throw Problem.invalid("the token continues " + other.description + ", not " + kind.description);
            }
        }
        List<Long> numbers = new ArrayList<>();
        List<String> texts = new ArrayList<>();
        try {
            for (int left = length(buffer); left > 0; left--) {
                numbers.add(Varints.get(buffer));
            }
            for (int left = length(buffer); left > 0; left--) {
                byte[] text = new byte[length(buffer)];
                buffer.get(text);
                texts.add(new String(text, UTF_8));
            }
        } catch (BufferUnderflowException e) {
            throw malformed(token);
        }
        if (code != kind.code
                || numbers.size() < minNumbers
                || texts.size() < minTexts
                || numbers.stream().anyMatch(number -> number < 0)) {
            throw malformed(token);
        }
        return new Token(kind, List.copyOf(numbers), List.copyOf(texts));
    }

    public static Problem malformed(String token) {
        return Problem.invalid("the token " + Problem.quote(token) + " is malformed; send one back exactly as it came");
    }

    private static int length(ByteBuffer buffer) {
        long length = Varints.get(buffer);
        if (length < 0 || length > buffer.remaining()) {
            throw new BufferUnderflowException();
        }
        return (int) length;
    }

    private static ByteBuffer bytes(String token) {
        if (token.isEmpty() || token.length() % GROUP_CHARS != 0) {
            throw malformed(token);
        }
        ByteBuffer buffer = ByteBuffer.allocate(token.length() / GROUP_CHARS * GROUP_BYTES);
        long group = 0;
        for (int i = 0; i < token.length(); i++) {
            int digit = ALPHABET.indexOf(token.charAt(i));
            if (digit < 0) {
                throw malformed(token);
            }
            group = (group << 5) | digit;
            if (i % GROUP_CHARS == GROUP_CHARS - 1) {
                buffer.put((byte) (group >>> 32)).putInt((int) group);
            }
        }
        int length = buffer.capacity();
        if (buffer.getShort(length - Short.BYTES) != checksum(buffer.array(), length)) {
            throw malformed(token);
        }
        return buffer.position(0).limit(length - Short.BYTES);
    }

    private static short checksum(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length - Short.BYTES);
        return (short) crc.getValue();
    }
}
