package dev.millrace.schemas.wire;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Writes an entity in the form of Web of Data. Values that it cannot express are written as their closest equivalent.
 */
public final class WodWriter {
    private final Prefixes prefixes;
    private final @Nullable String bareNamespace;

    /** Names in {@code bareNamespace} are written without a prefix. */
    public WodWriter(Prefixes prefixes, @Nullable String bareNamespace) {
        this.prefixes = prefixes;
        this.bareNamespace = bareNamespace;
    }

    /** The entity, with {@code notes} such as {@code @etag} after its id. */
    public Json.Obj write(Entity entity, Json.Obj notes) {
        Map<String, String> namespaces = new TreeMap<>();
        Json.Obj written = write(entity, notes, Set.of(), namespaces, true);
        // With "_" declared as it is here, bare names would not be in the bare namespace.
        return bareNamespace != null && namespaces.containsKey("_")
                ? new WodWriter(prefixes, null).write(entity, notes)
                : written;
    }

    /**
     * @param inherited the members for which an enclosing entity has declared a datatype
     * @param namespaces collects the prefixes that the outermost entity must declare
     */
    private Json.Obj write(
            Entity entity, Json.Obj notes, Set<String> inherited, Map<String, String> namespaces, boolean outermost) {
        List<Json.Member> head = new ArrayList<>();
        if (!entity.id().isEmpty()) {
            head.add(new Json.Member("@id", new Json.Text(name(entity.id(), namespaces))));
        }
        if (entity.deleted()) {
            head.add(new Json.Member("@deleted", Json.Word.TRUE));
        }
        head.addAll(notes.members());
        SortedMap<String, Value> values = entity.members();
        Map<String, String> datatypes = new TreeMap<>();
        values.forEach((uri, value) -> {
            String datatype = datatype(value);
            if (datatype != null || inherited.contains(uri)) {
                datatypes.put(uri, requireNonNullElse(datatype, WodReader.NO_DATATYPE));
            }
        });
        Set<String> declared = datatypes.isEmpty() ? inherited : new HashSet<>(inherited);
        Map<String, String> declarations = new LinkedHashMap<>();
        datatypes.forEach((uri, datatype) -> {
            declared.add(uri);
            declarations.put(
                    name(uri, namespaces),
                    datatype.startsWith(Vocabulary.XSD)
                            ? "xsd:" + datatype.substring(Vocabulary.XSD.length())
                            : inFull(datatype, namespaces));
        });
        List<Json.Member> members = new ArrayList<>();
        values.forEach((uri, value) -> members.add(
                new Json.Member(name(uri, namespaces), value(value, datatypes.get(uri), declared, namespaces))));
        boolean hasNamespaces = outermost && !namespaces.isEmpty();
        if (hasNamespaces || !declarations.isEmpty()) {
            head.add(new Json.Member(
                    "@context",
                    Json.object(
                            "namespaces",
                            hasNamespaces ? namespaces : null,
                            "datatypes",
                            declarations.isEmpty() ? null : declarations)));
        }
        head.addAll(members);
        return new Json.Obj(head);
    }

    /**
     * The datatype that all strings of a value share, if it must be declared. Text in angle brackets needs one too, or
     * it would be read as a reference.
     */
    private static @Nullable String datatype(Value value) {
        if (value instanceof Value.Opaque) {
            return WodReader.JSON_LITERALS;
        } else if (!(value instanceof Value.Items)) {
            return value instanceof Value.Typed typed
                    ? typed.datatype()
                    : looksLikeReference(value) ? Vocabulary.STRING : null;
        }
        Set<String> kinds = new HashSet<>();
        Set<String> needed = new HashSet<>();
        value.forEachLeaf(leaf -> {
            String own = datatype(leaf);
            if (own != null) {
                needed.add(own);
            }
            if (leaf != Value.Word.NULL) {
                kinds.add(own != null ? own : leaf.string() != null ? Vocabulary.STRING : "");
            }
        });
        return needed.contains(WodReader.JSON_LITERALS)
                ? WodReader.JSON_LITERALS
                : kinds.size() == 1 && needed.size() == 1 ? needed.iterator().next() : null;
    }

    private static boolean looksLikeReference(Value value) {
        String text = value.string();
        return text != null && WodReader.looksLikeReference(text);
    }

    private Json value(Value value, @Nullable String datatype, Set<String> declared, Map<String, String> namespaces) {
        if (value instanceof Value.Ref ref) {
            return new Json.Text("<" + name(ref.uri(), namespaces) + ">");
        } else if (value instanceof Value.Items list) {
            return new Json.Array(list.items().stream()
                    .map(item -> value(item, datatype, declared, namespaces))
                    .toList());
        } else if (value instanceof Value.Child child) {
            Json.Obj notes =
                    WodReader.JSON_LITERALS.equals(datatype) ? Json.object(WodReader.CHILD, true) : Json.Obj.EMPTY;
            return write(child.entity(), notes, declared, namespaces, false);
        } else if (looksLikeReference(value) && (datatype == null || datatype.startsWith("@"))) {
            return Json.object(
                    WodReader.TEXT,
                    value.string(),
                    WodReader.CHILD,
                    WodReader.JSON_LITERALS.equals(datatype) ? true : null);
        }
        return value instanceof Value.Opaque opaque ? opaque.json() : ScalarCodec.toJson(value);
    }

    private String name(String uri, Map<String, String> namespaces) {
        if (bareNamespace != null && uri.length() > bareNamespace.length() && uri.startsWith(bareNamespace)) {
            String bare = uri.substring(bareNamespace.length());
            if (bare.indexOf(':') < 0 && bare.charAt(0) != '@') {
                return bare;
            }
        }
        return uri.startsWith("http://") || uri.startsWith("https://")
                ? prefixes.shorten(uri)
                : inFull(uri, namespaces);
    }

    /** Declares the URI's scheme as a prefix for itself, where a reader would need that. */
    private static String inFull(String uri, Map<String, String> namespaces) {
        String scheme = uri.startsWith("_:") ? "_" : Context.ambiguousScheme(uri);
        if (scheme != null) {
            namespaces.put(scheme, scheme + ":");
        }
        return uri;
    }
}
