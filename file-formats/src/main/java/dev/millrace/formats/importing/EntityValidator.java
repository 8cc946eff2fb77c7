package dev.millrace.formats.importing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.formats.mapping.ColumnUriTemplate;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.util.function.BiConsumer;

/**
 * Applies the checks of a hub to an entity, so that an import fails before anything is sent instead of halfway through.
 */
final class EntityValidator {
    /** A child takes up to three levels of JSON on the wire, and a list one. */
    private static final int CHILD_LEVELS = 3;

    private final Limits limits;

    EntityValidator(Limits limits) {
        this.limits = limits;
    }

    void validate(Entity entity) {
        try {
            if (Encoded.of(entity).size() > limits.entityBytes() - 100) {
                throw limits.entityTooLarge();
            }
            checkMembers(entity, CHILD_LEVELS);
        } catch (Problem problem) {
            throw problem.at("the entity " + Problem.quote(entity.id()));
        }
    }

    private void checkMembers(Entity entity, int depth) {
        if (!entity.id().isEmpty()) {
            checkUri(entity.id());
        }
        BiConsumer<String, Value> member = (name, value) -> {
            checkLength(name);
            checkValue(value, depth);
        };
        entity.props().forEach(member);
        entity.refs().forEach(member);
    }

    private void checkValue(Value value, int depth) {
        if (depth >= limits.nesting()) {
            throw limits.nestedTooDeep();
        } else if (value instanceof Value.Ref ref) {
            checkUri(ref.uri());
        } else if (value instanceof Value.Child child) {
            checkMembers(child.entity(), depth + CHILD_LEVELS);
        } else if (value instanceof Value.Items list) {
            list.items().forEach(item -> checkValue(item, depth + 1));
        }
    }

    private void checkUri(String uri) {
        checkLength(uri);
        if (!uri.startsWith("_:") && !ColumnUriTemplate.isAbsolute(uri)) {
            throw Problem.invalid(Problem.quote(uri) + " is not an absolute URI");
        } else if (uri.codePoints().anyMatch(c -> c < ' ' || Character.getType(c) == Character.SURROGATE)) {
            throw Problem.invalid(
                    "the URI " + Problem.quote(uri) + " holds a control character or half a surrogate pair");
        }
    }

    private void checkLength(String uri) {
        if (uri.length() > limits.uriBytes() / 3 && uri.getBytes(UTF_8).length > limits.uriBytes()) {
            throw limits.uriTooLong(uri);
        }
    }
}
