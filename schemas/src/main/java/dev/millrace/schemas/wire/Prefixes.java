package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** An unchanging set of namespaces with their prefixes, by which output is shortened. */
public final class Prefixes {
    /** Leaves every URI in full. */
    public static final Prefixes NONE = new Prefixes(Map.of());

    private static final int HTTP = 'h' | 't' << 8 | 't' << 16 | 'p' << 24;

    private final Map<String, String> prefixByNamespace;
    private final byte[][] namespaces;
    private final byte[][] marks;
    private final Json.Obj declarations;
    private final byte[] declarationBytes;

    /** Declarations are written in the order of the map. */
    public Prefixes(Map<String, String> prefixByNamespace) {
        this.prefixByNamespace = new LinkedHashMap<>(prefixByNamespace);
        int slots = Integer.highestOneBit(prefixByNamespace.size() + 1) * 4;
        namespaces = new byte[slots][];
        marks = new byte[slots][];
        List<Json.Member> members = new ArrayList<>();
        prefixByNamespace.forEach((namespace, prefix) -> {
            byte[] quoted = new JsonOutput().string(namespace).toBytes();
            int slot = slot(quoted, 1, quoted.length - 1);
            namespaces[slot] = Arrays.copyOfRange(quoted, 1, quoted.length - 1);
            marks[slot] = (prefix + ":").getBytes(UTF_8);
            members.add(new Json.Member(prefix, new Json.Text(namespace)));
        });
        declarations = new Json.Obj(List.copyOf(members));
        declarationBytes = declarations.bytes();
    }

    public Map<String, String> prefixByNamespace() {
        return Collections.unmodifiableMap(prefixByNamespace);
    }

    /** An object from each prefix to its namespace. */
    public Json.Obj declarations() {
        return declarations;
    }

    void writeDeclarations(JsonOutput out) {
        out.raw(declarationBytes);
    }

    /** The prefixed name of a URI, or the URI itself. */
    public String shorten(String uri) {
        if (prefixByNamespace.isEmpty()) {
            return uri;
        }
        byte[] bytes = uri.getBytes(UTF_8);
        String namespace = new String(bytes, 0, localStart(bytes, 0, bytes.length), UTF_8);
        String prefix = prefixByNamespace.get(namespace);
        return prefix == null ? uri : prefix + ":" + uri.substring(namespace.length());
    }

    /** Copies a stored entity, with prefixes in place of namespaces. */
    public void write(Encoded entity, JsonOutput out) {
        byte[] json = entity.json();
        int[] copied = {0};
        if (!prefixByNamespace.isEmpty()) {
            NameScan.scan(json, (from, to, subject) -> {
                int local = localStart(json, from, to);
                byte[] mark = marks[slot(json, from, local)];
                if (mark != null) {
                    out.raw(json, copied[0], from).raw(mark);
                    copied[0] = local;
                }
            });
        }
        out.raw(json, copied[0], json.length);
    }

    /** Gives the namespaces in a stored entity that could have a prefix but have none here. */
    public void forEachMissing(Encoded entity, Consumer<String> action) {
        byte[] json = entity.json();
        NameScan.scan(json, (from, to, subject) -> {
            int local = localStart(json, from, to);
            if (local > from && marks[slot(json, from, local)] == null) {
                action.accept(NameScan.text(json, from, local));
            }
        });
    }

    /**
     * Where an HTTP URI is cut: after its last {@code #} or {@code /}. A final one stays with the name, so that ids which
     * end in a slash share a namespace. Returns {@code from} for a URI that goes out in full.
     */
    private static int localStart(byte[] uri, int from, int to) {
        boolean http = to - from >= "http://x".length() && (int) NameScan.word(uri, from) == HTTP;
        return http ? NameScan.afterSeparator(uri, from, to - 1) : from;
    }

    /** The slot that holds this namespace, or the empty one where it would go. */
    private int slot(byte[] bytes, int from, int to) {
        long last = to - from < Long.BYTES ? 0 : NameScan.word(bytes, to - Long.BYTES);
        int mask = namespaces.length - 1;
        long hash = ((last ^ (last >>> 29)) + to - from) * 0x9E3779B97F4A7C15L;
        int slot = (int) (hash >>> 40) & mask;
        while (namespaces[slot] != null
                && !Arrays.equals(namespaces[slot], 0, namespaces[slot].length, bytes, from, to)) {
            slot = (slot + 1) & mask;
        }
        return slot;
    }
}
