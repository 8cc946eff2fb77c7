package dev.millrace.schemas.wire;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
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
        List<Json.Member> head = new ArrayList<>();
        if (!entity.id().isEmpty()) {
            head.add(new Json.Member("@id", new Json.Text(name(entity.id()))));
        }
        if (entity.deleted()) {
            head.add(new Json.Member("@deleted", Json.Word.TRUE));
        }
        head.addAll(notes.members());
        List<Json.Member> members = new ArrayList<>();
        List<Json.Member> datatypes = new ArrayList<>(0);
        entity.members().forEach((uri, value) -> {
            String datatype = datatype(value);
            // A declared datatype also applies inside children, so it is not declared if a child has the member
            // untyped.
            if (datatype != null && !childrenLeaveUntyped(entity, uri)) {
                String written = datatype.startsWith(Vocabulary.XSD)
                        ? "xsd:" + datatype.substring(Vocabulary.XSD.length())
                        : datatype;
                datatypes.add(new Json.Member(name(uri), new Json.Text(written)));
            }
            members.add(new Json.Member(name(uri), value(value)));
        });
        if (!datatypes.isEmpty()) {
            head.add(new Json.Member("@context", Json.object("datatypes", new Json.Obj(datatypes))));
        }
        head.addAll(members);
        return new Json.Obj(head);
    }

    /**
     * The datatype that all strings of a value share, if it must be declared. Text in angle brackets needs one too, or
     * it would be read as a reference.
     */
    private static @Nullable String datatype(Value value) {
        if (!(value instanceof Value.Items)) {
            return value instanceof Value.Typed typed
                    ? typed.datatype()
                    : value.string() != null && WodReader.looksLikeReference(requireNonNull(value.string()))
                            ? Vocabulary.STRING
                            : null;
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
        return kinds.size() == 1 && needed.size() == 1 ? needed.iterator().next() : null;
    }

    private static boolean childrenLeaveUntyped(Entity entity, String name) {
        for (Value value : entity.props().values()) {
            if (holdsUntyped(value, name)) {
                return true;
            }
        }
        return false;
    }

    private static boolean holdsUntyped(Value value, String name) {
        if (value instanceof Value.Child child) {
            Value own = child.entity().get(name);
            return (own != null && datatype(own) == null) || childrenLeaveUntyped(child.entity(), name);
        }
        return value instanceof Value.Items list && list.items().stream().anyMatch(item -> holdsUntyped(item, name));
    }

    private Json value(Value value) {
        if (value instanceof Value.Ref ref) {
            return new Json.Text("<" + name(ref.uri()) + ">");
        } else if (value instanceof Value.Items list) {
            return new Json.Array(list.items().stream().map(this::value).toList());
        } else if (value instanceof Value.Child child) {
            return write(child.entity(), Json.Obj.EMPTY);
        }
        return value instanceof Value.Opaque opaque ? opaque.json() : ScalarCodec.toJson(value);
    }

    private String name(String uri) {
        if (bareNamespace != null && uri.length() > bareNamespace.length() && uri.startsWith(bareNamespace)) {
            String bare = uri.substring(bareNamespace.length());
            if (bare.indexOf(':') < 0 && bare.charAt(0) != '@') {
                return bare;
            }
        }
        return prefixes.shorten(uri);
    }
}
