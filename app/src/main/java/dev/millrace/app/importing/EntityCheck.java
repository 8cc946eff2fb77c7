package dev.millrace.app.importing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;

/** Finds, before anything is sent, what a hub with the usual limits would refuse halfway through. */
final class EntityCheck {
    /** A file is sent in many requests, so its own size has no limit. */
    static final Limits LIMITS = new Limits(
            Long.MAX_VALUE,
            Limits.DEFAULT.entityBytes(),
            Limits.DEFAULT.nesting(),
            Limits.DEFAULT.uriBytes(),
            Integer.MAX_VALUE);

    private static final Pattern ABSOLUTE = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*:");

    /** A child takes up to three levels of JSON on the wire, and a list one. */
    private static final int CHILD_LEVELS = 3;

    private EntityCheck() {}

    static boolean isAbsolute(String uri) {
        return uri.startsWith("http://")
                || uri.startsWith("https://")
                || ABSOLUTE.matcher(uri).lookingAt();
    }

    static void check(Entity entity) {
        try {
            if (Encoded.of(entity).size() > LIMITS.entityBytes() - 100) {
                throw LIMITS.entityTooLarge();
            }
            members(entity, CHILD_LEVELS);
        } catch (Problem problem) {
            throw problem.at("the entity " + Problem.quote(entity.id()));
        }
    }

    private static void members(Entity entity, int depth) {
        if (!entity.id().isEmpty()) {
            uri(entity.id());
        }
        BiConsumer<String, Value> member = (name, value) -> {
            length(name);
            value(value, depth);
        };
        entity.props().forEach(member);
        entity.refs().forEach(member);
    }

    private static void value(Value value, int depth) {
        if (depth >= LIMITS.nesting()) {
            throw LIMITS.nestedTooDeep();
        } else if (value instanceof Value.Ref ref) {
            uri(ref.uri());
        } else if (value instanceof Value.Child child) {
            members(child.entity(), depth + CHILD_LEVELS);
        } else if (value instanceof Value.Items list) {
            list.items().forEach(item -> value(item, depth + 1));
        }
    }

    private static void uri(String uri) {
        length(uri);
        if (!uri.startsWith("_:") && !isAbsolute(uri)) {
            throw Problem.invalid(Problem.quote(uri) + " is not an absolute URI");
        } else if (uri.codePoints().anyMatch(c -> c < ' ' || Character.getType(c) == Character.SURROGATE)) {
            throw Problem.invalid(
                    "the URI " + Problem.quote(uri) + " holds a control character or half a surrogate pair");
        }
    }

    private static void length(String uri) {
        if (uri.length() > LIMITS.uriBytes() / 3 && uri.getBytes(UTF_8).length > LIMITS.uriBytes()) {
            throw LIMITS.uriTooLong(uri);
        }
    }
}
