package dev.millrace.jobs.outbound;

import dev.millrace.ingest.core.Origin;
import dev.millrace.ingest.submit.PeerEntities;
import dev.millrace.jobs.stage.EntityConsumer;
import dev.millrace.jobs.stage.SourceEntity;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MeteredInput;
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
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads and writes the JSON arrays of entities that jobs exchange with other servers. */
public final class EntityArrayCodec {
    private static final Pattern SCHEME = Pattern.compile("(?!(wod|rdfs?|owl|xsd|ns\\d+)$)[A-Za-z][A-Za-z0-9+.-]*");

    /** The number of entities in an array, and its continuation token if it has one. */
    public record ArraySummary(long count, @Nullable String token) {}

    private EntityArrayCodec() {}

    /**
     * Gives each entity, stamped with the server's time if it has one. A truncated array is an error.
     *
     * @param origin names the array in error messages
     * @param dialect null for {@link PeerEntities} */
    static ArraySummary read(
            Supplier<InputStream> source,
            String origin,
            @Nullable Dialect dialect,
            Store store,
            Limits limits,
            EntityConsumer entities) {
        boolean wod = dialect == Dialect.WOD;
        // Servers write a URI of any scheme in full, and declare only their own prefixes.
        Context context = dialect == null
                ? PeerEntities.context(store, limits)
                : MeteredInput.entities(new Context(
                        store.defaultNamespace(),
                        limits,
                        prefix -> SCHEME.matcher(prefix).matches() ? prefix + ":" : null));
        String token = null;
        long count = 0;
        boolean parsing = true;
        try (InputStream body = source.get();
                JsonInput input =
                        MeteredInput.entities(new TrailingCommaInputStream(TextInput.utf8(body, limits)), limits)) {
            if (!input.next() || !input.atArray()) {
                throw Problem.invalid("a JSON array was expected");
            }
            while (input.next()) {
                Json.Obj element = input.value().asObject("entity");
                String id = element.text(wod ? "@id" : "id");
                if ("@context".equals(id)) {
                    context.extend(element);
                } else if ("@continuation".equals(id)) {
                    token = element.text(wod ? "wod:next-data" : "token");
                    if (token == null
                            && element.members().stream()
                                    .anyMatch(member -> !member.name().endsWith("id")
                                            && member.value() instanceof Json.Text text
                                            && !text.value().isEmpty())) {
                        throw Problem.invalid(
                                "the continuation has no member " + (wod ? "'wod:next-data'" : "'token'"));
                    }
                } else if (element.members().size() == 1 && element.get("@context") instanceof Json.Obj declarations) {
                    context.extend(declarations);
                } else {
                    Encoded entity = Encoded.of(
                                    dialect == null
                                            ? PeerEntities.entity(element, context)
                                            : dialect.read(element, context))
                            .stamp(recorded(element));
                    Origin firstWritten = dialect == null ? PeerEntities.origin(element) : null;
                    parsing = false;
                    entities.accept(entity, firstWritten);
                    parsing = true;
                    count++;
                }
            }
            input.end();
        } catch (Problem problem) {
            throw parsing ? problem.at(origin + ", entity " + (count + 1)) : problem;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new ArraySummary(count, token == null || token.isEmpty() ? null : token);
    }

    private static long recorded(Json.Obj entity) {
        return entity.get("recorded") instanceof Json.Number time
                        && time.digits().matches("[1-8]\\d{18}")
                ? Long.parseLong(time.digits())
                : Encoded.NEVER;
    }

    /** Writes full URIs. The context declares each scheme such as {@code urn}, which a server would mistake for a prefix. */
    public static byte[] write(Dialect dialect, boolean withContext, List<Encoded> entities) {
        boolean wod = dialect == Dialect.WOD;
        long bytes = entities.stream().mapToLong(Encoded::size).sum();
        MemoryLease.hold(bytes);
        entities.forEach(entity -> MemoryLease.useForEntity(2 * (bytes - entity.size()) + Footprint.of(entity)));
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

    /** For another Millrace hub. */
    public static byte[] writeForPeer(List<SourceEntity> entities) {
        MemoryLease.hold(3
                * entities.stream()
                        .mapToLong(copy -> copy.entity().size() + 2L * Footprint.OBJECT_BYTES)
                        .sum());
        JsonOutput out =
                new JsonOutput(4_096).raw('[').value(Json.object("id", "@context", "namespaces", Json.Obj.EMPTY));
        entities.forEach(copy -> PeerEntities.write(copy.entity(), copy.origin(), out.raw(',')));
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
