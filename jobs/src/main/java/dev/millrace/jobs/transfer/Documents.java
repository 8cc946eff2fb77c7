package dev.millrace.jobs.transfer;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.outbound.Exchange;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.json.TextInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Rendering;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** The arrays of entities that jobs send to other servers and get from them. */
final class Documents {
    private static final Pattern SCHEME = Pattern.compile("(?!(wod|rdfs?|owl|xsd|ns\\d+)$)[A-Za-z][A-Za-z0-9+.-]*");

    /** The number of entities in a document, and the token of its continuation or the empty string. */
    record Read(long count, String token) {}

    private Documents() {}

    /** Gives each entity, stamped with the server's time if it has one. Only a whole array is a document. */
    static Read read(Exchange answer, Dialect dialect, Store store, Limits limits, Consumer<Encoded> entities) {
        boolean wod = dialect == Dialect.WOD;
        // Servers write a URI of any scheme in full, and declare only their own prefixes.
        Context context = new Context(
                store.defaultNamespace(),
                limits,
                prefix -> SCHEME.matcher(prefix).matches() ? prefix + ":" : null);
        String token = "";
        long count = 0;
        boolean reading = true;
        try (InputStream body = answer.body();
                JsonInput input = new JsonInput(new LastCommaFilter(TextInput.utf8(body, limits)), limits)) {
            if (!input.next() || !input.atArray()) {
                throw Problem.invalid("a JSON array was expected");
            }
            while (input.next()) {
                Json.Obj element = input.value().asObject("entity");
                String id = element.text(wod ? "@id" : "id");
                if ("@context".equals(id)) {
                    context = context.with(element);
                } else if ("@continuation".equals(id)) {
                    token = requireNonNullElse(element.text(wod ? "wod:next-data" : "token"), "");
                } else if (element.members().size() == 1 && element.get("@context") instanceof Json.Obj declarations) {
                    context = context.with(declarations);
                } else {
                    Encoded entity = Encoded.of(dialect.read(element, context)).stamp(recorded(element));
                    reading = false;
                    entities.accept(entity);
                    reading = true;
                    count++;
                }
            }
            input.end();
        } catch (Problem problem) {
            throw reading ? problem.at("the answer to " + answer.describe() + ", entity " + (count + 1)) : problem;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new Read(count, token);
    }

    private static long recorded(Json.Obj entity) {
        return entity.get("recorded") instanceof Json.Number time
                        && time.digits().matches("[1-8]\\d{18}")
                ? Long.parseLong(time.digits())
                : Encoded.NEVER;
    }

    /** Names go in full. The context declares each scheme such as {@code urn}, which a server would take for a prefix. */
    static byte[] write(Dialect dialect, boolean withContext, List<Encoded> entities) {
        boolean wod = dialect == Dialect.WOD;
        JsonOutput out = new JsonOutput(4_096).raw('[');
        if (withContext) {
            Map<String, String> schemes = new TreeMap<>();
            entities.forEach(entity -> findSchemes(entity.entity(), schemes));
            out.value(Json.object(wod ? "@id" : "id", "@context", "namespaces", schemes));
        }
        Rendering rendering = Rendering.expanded(wod ? Rendering.Format.WOD : Rendering.Format.UDA);
        entities.forEach(entity -> rendering.entity(entity, Json.Obj.EMPTY, out.comma()));
        return out.raw(']').toBytes();
    }

    private static void findSchemes(Entity entity, Map<String, String> schemes) {
        findScheme(entity.id(), schemes);
        entity.members().forEach((name, value) -> {
            findScheme(name, schemes);
            value.forEachLeaf(leaf -> {
                if (leaf instanceof Value.Ref ref) {
                    findScheme(ref.uri(), schemes);
                } else if (leaf instanceof Value.Child child) {
                    findSchemes(child.entity(), schemes);
                }
            });
        });
    }

    private static void findScheme(String uri, Map<String, String> schemes) {
        int colon = uri.indexOf(':');
        if (colon > 0 && !uri.startsWith("//", colon + 1) && !uri.startsWith("_:")) {
            schemes.put(uri.substring(0, colon), uri.substring(0, colon + 1));
        }
    }
}
