package dev.millrace.annotations.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.annotations.model.Document;
import dev.millrace.annotations.model.Model;
import dev.millrace.annotations.model.Nodes;
import dev.millrace.annotations.model.Role;
import dev.millrace.annotations.model.Times;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.stored.Part;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One version of an annotation or a container.
 *
 * @param path its URL after {@code /w3c/}; a container's ends with a slash
 * @param document the document without its id
 * @param position the creation time in microseconds, by which every list is ordered
 * @param revision counts changes to the document, from 1; sharing does not count
 * @param owner a user's id, or null if it was written without authentication
 * @param version the version of the entity that this was read from; a write is conditional on it
 */
public record Stored(
        String path,
        Document document,
        long position,
        long revision,
        Instant revised,
        @Nullable String owner,
        List<String> groups,
        long version) {
    private static final AtomicLong LAST_POSITION = new AtomicLong();
    private static final long POSITIONS = 1L << 56;

    /** A new annotation or container, positioned after all others that this node has created. */
    static Stored create(
            String path, Document document, @Nullable String owner, long revision, long version, Instant now) {
        long micros = ChronoUnit.MICROS.between(Instant.EPOCH, now);
        long position = LAST_POSITION.updateAndGet(last -> Math.max(last + 1, micros));
        return new Stored(path, document, position, revision, now, owner, List.of(), version);
    }

    /** Null for a deletion, and for an entity in another form, which another protocol may have stored. */
    static @Nullable Stored read(@Nullable Part part) {
        if (part == null || part.encoded().deleted()) {
            return null;
        }
        Entity entity = part.encoded().entity();
        String path = entity.id().substring(Ids.RESOURCE.length());
        if (!(entity.get(Ids.DOCUMENT) instanceof Value.Opaque opaque && opaque.json() instanceof Json.Obj json)
                || path.indexOf('/') < 1
                || path.indexOf('/') != path.lastIndexOf('/')) {
            return null;
        }
        long recorded = part.encoded().recorded();
        Instant revised = entity.get(Ids.REVISED) instanceof Value.Typed time ? Times.parse(time.lexical()) : null;
        return new Stored(
                path,
                Document.of(json, Model.W3C).withoutId(),
                number(entity, Ids.POSITION, recorded / 1_000) % POSITIONS,
                number(entity, Ids.REVISION, part.version()),
                revised != null ? revised : Instant.EPOCH.plusNanos(recorded),
                Ids.owner(entity),
                Ids.names(entity, Ids.IN_GROUP, Ids.GROUP),
                part.version());
    }

    private static long number(Entity entity, String member, long absent) {
        return entity.get(member) instanceof Value.Number number
                        && number.digits().length() < 19
                        && number.digits().chars().allMatch(Character::isDigit)
                ? Long.parseLong(number.digits())
                : absent;
    }

    public String id() {
        return Ids.RESOURCE + path;
    }

    public boolean isContainer() {
        return path.endsWith("/");
    }

    /** The path of its container. For a container, its own path. */
    public String container() {
        return path.substring(0, path.indexOf('/') + 1);
    }

    /** Whether a container checks its annotations against the model. */
    public boolean strict() {
        return document.json().get("strict") == Json.Word.TRUE;
    }

    /** 32 hexadecimal digits that differ between revisions. */
    public String tag() {
        return digest(Json.of(List.of(position, revision, document.json())).bytes());
    }

    public static String digest(byte[] bytes) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes), 0, 16);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }

    /** The next revision, or this one if the document is the same. */
    Stored revise(Document changed, Instant now) {
        return changed.equals(document)
                ? this
                : new Stored(path, changed, position, revision + 1, now, owner, groups, version);
    }

    Stored sharedWith(List<String> changed) {
        return new Stored(path, document, position, revision, revised, owner, changed, version);
    }

    /** The document is authoritative. The references duplicate parts of it, so that other protocols can query them. */
    Entity entity(Limits limits) {
        Entity.Builder entity = Entity.builder(id())
                .put(Ids.DOCUMENT, new Value.Opaque(document.json()))
                .put(Ids.POSITION, new Value.Number(Long.toString(position)))
                .put(Ids.REVISION, new Value.Number(Long.toString(revision)))
                .put(Ids.REVISED, Value.typed(revised.toString(), Vocabulary.XSD + "dateTime"));
        BiConsumer<String, Stream<String>> refer = (member, iris) -> {
            List<String> uris = iris.filter(iri -> Nodes.isUri(iri) && iri.getBytes(UTF_8).length <= limits.uriBytes())
                    .distinct()
                    .toList();
            if (!uris.isEmpty()) {
                entity.refs(member, uris);
            }
        };
        refer.accept(Ids.IN_GROUP, groups.stream().map(group -> Ids.GROUP + group));
        if (owner != null) {
            entity.ref(Ids.OWNER, Ids.USER + owner);
        }
        if (isContainer()) {
            return entity.ref(Vocabulary.TYPE, Model.AS + "OrderedCollection").build();
        }
        Json.Obj view = document.view();
        for (Role role : Role.values()) {
            refer.accept(
                    role.iri(),
                    role.of(view).stream()
                            .flatMap(resource -> Stream.concat(resource.ids().stream(), resource.sources().stream()))
                            .flatMap(iri -> Stream.of(iri, role.whole(iri))));
        }
        refer.accept(
                Model.OA_NS + "motivatedBy",
                Nodes.ids(view, "motivation").stream().map(Model.W3C.terms()::expand));
        refer.accept(Model.DCTERMS + "creator", Nodes.ids(view, "creator").stream());
        return entity.ref(Vocabulary.TYPE, Model.OA_NS + "Annotation")
                .ref(Model.AS + "partOf", Ids.RESOURCE + container())
                .build();
    }
}
