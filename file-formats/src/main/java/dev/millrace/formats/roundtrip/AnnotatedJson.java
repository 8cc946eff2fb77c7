package dev.millrace.formats.roundtrip;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.WodWriter;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Entities in JSON, each with its exact form where the dialect loses something. That form is a string in a place that
 * other readers pass over: the member {@code exact} beside {@code props}, or {@code @exact} in a Web of Data context.
 */
public final class AnnotatedJson {
    private static final WodWriter WOD = new WodWriter(Prefixes.NONE, null);
    private static final String ANY_NAMESPACE = "urn:millrace:bare:";

    private AnnotatedJson() {}

    /** The plain form, with full URIs. */
    public static Json.Obj plain(Entity entity, Dialect dialect) {
        return dialect == Dialect.WOD
                ? WOD.write(entity, Json.Obj.EMPTY)
                : without((Json.Obj) JsonInput.parse(Encoded.of(entity).json()), "recorded");
    }

    /** Whether the plain form is read as the entity again. */
    public static boolean isExact(Json.Obj plain, Entity entity, Dialect dialect) {
        try {
            return dialect.read(plain, new Context(ANY_NAMESPACE, Limits.NONE)).equals(entity);
        } catch (Problem unreadable) {
            return false;
        }
    }

    public static Json.Obj annotate(Json.Obj plain, Entity entity, Dialect dialect) {
        Json exact = new Json.Text(JsonText.of(ExactNote.of(entity)));
        return dialect == Dialect.UDA
                ? with(plain, "exact", exact)
                : with(
                        without(plain, "@context"),
                        "@context",
                        with(requireNonNullElse(plain.object("@context"), Json.Obj.EMPTY), "@exact", exact));
    }

    public static boolean isAnnotated(InputFile file) throws IOException {
        return file.contains("exact\":\"{") || file.contains("exact\": \"{");
    }

    /** Reads a file for which {@link #isAnnotated} holds. */
    public static void read(InputFile file, Dialect dialect, String namespace, Consumer<Entity> sink) {
        Limits limits = file.limits();
        // The exact form is in the text a second time, and escaped.
        Limits text = new Limits(
                limits.requestBytes(),
                (int) Math.min(Integer.MAX_VALUE, 2L * limits.entityBytes()),
                limits.nesting(),
                limits.uriBytes(),
                limits.clusterMembers());
        Context context = new Context(namespace, limits)
                .with(Json.Obj.EMPTY)
                .onDeclaration(chars -> file.scratch().meter().hold(100 + 2 * Math.max(chars, 0)));
        try (JsonInput input = file.json(text)) {
            while (input.next()) {
                boolean array = input.atArray();
                for (boolean more = !array || input.next(); more; more = array && input.next()) {
                    JsonInput.Place place = input.position();
                    Json element = input.value();
                    try {
                        readElement(element.asObject("entity"), dialect, context, namespace, sink);
                    } catch (Problem problem) {
                        throw problem.at(place.toString());
                    }
                }
            }
        }
    }

    private static void readElement(
            Json.Obj object, Dialect dialect, Context context, String namespace, Consumer<Entity> sink) {
        String id = object.text(dialect == Dialect.UDA ? "id" : "@id");
        Json.Obj declarations = requireNonNullElse(object.object("@context"), Json.Obj.EMPTY);
        if ("@context".equals(id) || (id == null && object.members().size() == 1 && object.get("@context") != null)) {
            context.extend(id == null ? declarations : object);
        } else if ((dialect == Dialect.UDA ? object.get("exact") : declarations.get("@exact"))
                instanceof Json.Text note) {
            Entity exact = ExactNote.read(note.value(), context.limits());
            Json.Obj plain = plain(exact, dialect);
            Context lenient = ExactNote.lenientContext(namespace, context.limits());
            sink.accept(
                    annotate(plain, exact, dialect).equals(object)
                            ? exact
                            : ExactNote.merge(exact, dialect.read(plain, lenient), dialect.read(object, lenient)));
        } else if (!"@continuation".equals(id)) {
            sink.accept(dialect.read(object, context));
        }
    }

    private static Json.Obj without(Json.Obj object, String name) {
        return new Json.Obj(object.members().stream()
                .filter(member -> !member.name().equals(name))
                .toList());
    }

    private static Json.Obj with(Json.Obj object, String name, Json value) {
        return new Json.Obj(Stream.concat(object.members().stream(), Stream.of(new Json.Member(name, value)))
                .toList());
    }
}
