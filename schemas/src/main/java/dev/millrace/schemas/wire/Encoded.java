package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An entity in its stored form: canonical JSON of the Universal Data API that ends with a {@code recorded} timestamp of
 * 19 digits. Where that JSON is lossy, the exact form is stored beside it. Equal entities have equal bytes, apart from
 * the timestamp.
 */
public record Encoded(byte[] json, byte @Nullable [] exact) {
    /** The length of {@link #digest}. A collision takes about 2^80 hashes. */
    public static final int DIGEST_BYTES = 20;

    /** The smallest timestamp of 19 digits, used for an entity that has none. */
    public static final long NEVER = 1_000_000_000_000_000_000L;

    private static final String UNSTAMPED = ",\"recorded\":" + NEVER + "}";
    static final int TIME_DIGITS = 19;
    private static final byte[] DELETED = "\"deleted\":true".getBytes(US_ASCII);
    private static final int ID_START = "{\"id\":\"".length();
    private static final ThreadLocal<MessageDigest> SHA_256 = ThreadLocal.withInitial(Encoded::sha256);

    /** Encodes an entity with an id. Its time is not set until {@link #stamp}. */
    public static Encoded of(Entity entity) {
        JsonOutput out = new JsonOutput(1024);
        UdaWriter writer = new UdaWriter(out);
        writer.open(entity);
        return new Encoded(
                out.raw(UNSTAMPED).toBytes(),
                writer.exact() ? null : ExactForm.write(entity).bytes());
    }

    /** Sets {@code recorded}, in nanoseconds since 1970, in place. Call it only before the bytes are shared. */
    public Encoded stamp(long recorded) {
        long rest = recorded;
        for (int i = 0; i < TIME_DIGITS; i++, rest /= 10) {
            json[json.length - 2 - i] = (byte) ('0' + rest % 10);
        }
        return this;
    }

    public long recorded() {
        long recorded = 0;
        for (int i = json.length - 1 - TIME_DIGITS; i < json.length - 1; i++) {
            recorded = recorded * 10 + (json[i] - '0');
        }
        return recorded;
    }

    public boolean deleted() {
        int end = contentEnd();
        return Arrays.equals(json, end - DELETED.length, end, DELETED, 0, DELETED.length);
    }

    public String id() {
        return UriScanner.text(json, ID_START, UriScanner.stringEnd(json, ID_START));
    }

    public Entity entity() {
        return exact != null
                ? ExactForm.read((Json.Obj) JsonInput.parse(exact))
                : UdaReader.entity((Json.Obj) JsonInput.parse(json), Context.verbatim());
    }

    /** A hash of everything but the timestamp. */
    public byte[] digest() {
        MessageDigest hash = SHA_256.get();
        hash.update(json, 0, contentEnd());
        if (exact != null) {
            hash.update((byte) 0);
            hash.update(exact);
        }
        return Arrays.copyOf(hash.digest(), DIGEST_BYTES);
    }

    /** Whether this ASCII text occurs anywhere in the entity: a cheap way to rule out a member before decoding. */
    public boolean mentions(String ascii) {
        return new String(json, java.nio.charset.StandardCharsets.ISO_8859_1).contains(ascii);
    }

    public int size() {
        return json.length + (exact == null ? 0 : exact.length);
    }

    /** The targets that {@link Entity#forEachReference} gives, in any order, found without decoding the entity. */
    public List<String> targets() {
        List<String> targets = new ArrayList<>(4);
        UriScanner.scan(json, (from, to, subject) -> {
            if (subject && from != ID_START && json[from] != '_') {
                targets.add(UriScanner.text(json, from, to));
            }
        });
        return targets;
    }

    private int contentEnd() {
        return json.length - UNSTAMPED.length();
    }

    private static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }
}
