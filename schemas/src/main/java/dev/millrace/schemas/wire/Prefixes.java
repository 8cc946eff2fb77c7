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

/** An immutable set of namespaces with their prefixes, used to shorten URIs in output. */
public final class Prefixes {
    /** Leaves every URI in full. */
    public static final Prefixes NONE = new Prefixes(Map.of());

    private static final int HTTP = 'h' | 't' << 8 | 't' << 16 | 'p' << 24;

    private final Map<String, String> prefixByNamespace;
    private final byte[][] namespaces;
    private final byte[][] prefixBytes;
    private final Json.Obj declarations;
    private final byte[] declarationBytes;

    /** Declarations are written in the order of the map. */
    public Prefixes(Map<String, String> prefixByNamespace) {
        this.prefixByNamespace = new LinkedHashMap<>(prefixByNamespace);
        int slots = Integer.highestOneBit(prefixByNamespace.size() + 1) * 4;
        namespaces = new byte[slots][];
        prefixBytes = new byte[slots][];
        List<Json.Member> members = new ArrayList<>();
        prefixByNamespace.forEach((namespace, prefix) -> {
            byte[] quoted = new JsonOutput().string(namespace).toBytes();
            int slot = slot(quoted, 1, quoted.length - 1);
            namespaces[slot] = Arrays.copyOfRange(quoted, 1, quoted.length - 1);
            prefixBytes[slot] = (prefix + ":").getBytes(UTF_8);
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

    /** The size of {@link #declarations} as JSON. */
    public int declarationBytes() {
        return declarationBytes.length;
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
        PrefixingCopier copier = new PrefixingCopier(json, out);
        if (!prefixByNamespace.isEmpty()) {
            UriScanner.scan(json, copier);
        }
        out.raw(json, copier.copied, json.length);
    }

    /** Copies JSON up to each URI that has a prefix, and writes the prefix in place of the namespace. */
    private final class PrefixingCopier implements UriScanner.UriVisitor {
        private final byte[] json;
        private final JsonOutput out;
        private int copied;

        PrefixingCopier(byte[] json, JsonOutput out) {
            this.json = json;
            this.out = out;
        }

        @Override
        public void uri(int from, int to, boolean subject) {
            int local = localStart(json, from, to);
            byte[] prefix = prefixBytes[slot(json, from, local)];
            if (prefix != null) {
                out.raw(json, copied, from).raw(prefix);
                copied = local;
            }
        }
    }

    /** Visits the namespaces in a stored entity that could have a prefix but have none here. */
    public void forEachMissing(Encoded entity, Consumer<String> action) {
        byte[] json = entity.json();
        UriScanner.scan(json, (from, to, subject) -> {
            int local = localStart(json, from, to);
            if (local > from && prefixBytes[slot(json, from, local)] == null) {
                action.accept(UriScanner.text(json, from, local));
            }
        });
    }

    /**
     * Where the local name of an HTTP URI starts: after its last {@code #} or {@code /}. A trailing one stays in the
     * name, so that ids which end in a slash share a namespace. Returns {@code from} for a URI that is written in full.
     */
    private static int localStart(byte[] uri, int from, int to) {
        boolean http = to - from >= "http://x".length() && (int) UriScanner.word(uri, from) == HTTP;
        return http ? UriScanner.afterSeparator(uri, from, to - 1) : from;
    }

    /** The slot that holds this namespace, or the empty one where it would go. */
    private int slot(byte[] bytes, int from, int to) {
        long last = to - from < Long.BYTES ? 0 : UriScanner.word(bytes, to - Long.BYTES);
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
