package dev.millrace.schemas.wire;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.io.InputStream;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Reads a stream of contexts, entities and continuations, one entity at a time. */
public final class EntityReader {
    /**
     * Receives each entity with its {@code @etag}, if any. A {@link Problem} thrown here is given the entity's
     * position.
     */
    @FunctionalInterface
    public interface Sink {
        void accept(Entity entity, @Nullable String etag);
    }

    private final Dialect dialect;
    private final Sink sink;
    private Context context;
    private boolean ownsContext;
    private boolean jsonLd;
    private long count;
    private @Nullable String continuation;

    public EntityReader(Dialect dialect, Context context, Sink sink) {
        this.dialect = dialect;
        this.context = context;
        this.sink = sink;
    }

    /**
     * Does nothing: every entity goes to the constructor's sink.
     *
     * @deprecated Call {@link Encoded#of} in that sink. A separate parser for simple entities saves only about 3% of
     *     the CPU time of a load.
     */
    @Deprecated
    @SuppressWarnings("InlineMeSuggester") // The module does not depend on Error Prone's annotations.
    public EntityReader plain(BiConsumer<String, Encoded> stored) {
        return this;
    }

    /** Also accepts the nodes of the Universal Data API's JSON-LD binding, which have {@code @id} in place of {@code id}. In Web of Data it takes those that are JSON-LD by their form. */
    public EntityReader acceptJsonLd() {
        jsonLd = true;
        return this;
    }

    /** Reads a whole document: an array, one entity, or one of those on each line. */
    public EntityReader readDocument(InputStream in) {
        return readDocument(new JsonInput(in, context.limits()));
    }

    /** The same, from an input that is closed afterwards. */
    public EntityReader readDocument(JsonInput input) {
        try (input) {
            if (!input.next()) {
                throw Problem.invalid("the body is empty; a JSON array of entities was expected");
            }
            do {
                read(input);
            } while (input.next());
        }
        return this;
    }

    /** Reads the array or the entity at the current position of {@code input}. */
    public void read(JsonInput input) {
        if (!input.atArray()) {
            element(input);
            return;
        }
        while (input.next()) {
            element(input);
        }
    }

    /** The token of the last continuation read, or null. */
    public @Nullable String continuation() {
        return continuation;
    }

    private void element(JsonInput input) {
        JsonInput.Place place = input.position();
        Json json;
        try {
            json = input.value();
        } catch (Problem problem) {
            throw problem.at("entity " + (count + 1));
        }
        String id = json instanceof Json.Obj object && object.get(dialect.idMember()) instanceof Json.Text text
                ? text.value()
                : null;
        try {
            accept(json.asObject("entity"), id);
        } catch (Problem problem) {
            String what = "@context".equals(id) ? "the context" : "entity " + (count + 1);
            throw problem.at(what + " (" + (id == null ? "" : "id " + Problem.quote(id) + ", ") + place + ")");
        }
    }

    private void accept(Json.Obj object, @Nullable String id) {
        if ("@context".equals(id)) {
            declare(object);
        } else if ("@continuation".equals(id)) {
            continuation = object.text(dialect.tokenMember());
        } else if (object.members().size() == 1 && object.get("@context") instanceof Json.Obj declarations) {
            declare(declarations);
        } else if (jsonLd && id == null && JsonLdReader.isContinuation(object)) {
            continuation = object.text("core:token");
        } else {
            Entity entity = jsonLd
                            && (dialect == Dialect.WOD
                                    ? JsonLdReader.isJsonLdOnly(object)
                                    : id == null && object.get("@id") != null)
                    ? JsonLdReader.entity(object, context)
                    : dialect.read(object, context);
            sink.accept(entity, object.text("@etag"));
            count++;
        }
    }

    /** The caller's context is left as it was. */
    private void declare(Json.Obj declarations) {
        if (ownsContext) {
            context.extend(declarations);
        } else {
            context = context.with(declarations);
            ownsContext = true;
        }
    }
}
