package dev.millrace.annotations.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.annotations.model.AnnotationDocument;
import dev.millrace.annotations.model.AnnotationModel;
import dev.millrace.annotations.model.AnnotationTimes;
import dev.millrace.annotations.model.JsonLdNodes;
import dev.millrace.annotations.model.ResourceRole;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MeteredInput;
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
public record StoredAnnotation(
        String path,
        AnnotationDocument document,
        long position,
        long revision,
        Instant revised,
        @Nullable String owner,
        List<String> groups,
        long version) {
    private static final AtomicLong LAST_POSITION = new AtomicLong();
    private static final long POSITION_MODULUS = 1L << 56;

    /** A new annotation or container, positioned after all others that this node has created. */
    static StoredAnnotation create(
            String path,
            AnnotationDocument document,
            @Nullable String owner,
            long revision,
            long version,
            Instant now) {
        long micros = ChronoUnit.MICROS.between(Instant.EPOCH, now);
        long position = LAST_POSITION.updateAndGet(last -> Math.max(last + 1, micros));
        return new StoredAnnotation(path, document, position, revision, now, owner, List.of(), version);
    }

    /** Null for a deletion, and for an entity in another form, which another protocol may have stored. */
    static @Nullable StoredAnnotation read(@Nullable Part part) {
        if (part != null) {
            MemoryLease.useForEntity(Footprint.ofJson(
                    part.encoded().size(), MeteredInput.DOCUMENT_COPIES * Footprint.values(part.encoded())));
        }
        if (part == null || part.encoded().deleted()) {
            return null;
        }
        Entity entity = part.encoded().entity();
        String path = entity.id().substring(AnnotationIds.RESOURCE.length());
        if (!(entity.get(AnnotationIds.DOCUMENT) instanceof Value.Opaque opaque
                        && opaque.json() instanceof Json.Obj json)
                || path.indexOf('/') < 1
                || path.indexOf('/') != path.lastIndexOf('/')) {
            return null;
        }
        long recorded = part.encoded().recorded();
        Instant revised = entity.get(AnnotationIds.REVISED) instanceof Value.Typed time
                ? AnnotationTimes.parse(time.lexical())
                : null;
        return new StoredAnnotation(
                path,
                AnnotationDocument.of(json, AnnotationModel.W3C).withoutId(),
                number(entity, AnnotationIds.POSITION, recorded / 1_000) % POSITION_MODULUS,
                number(entity, AnnotationIds.REVISION, part.version()),
                revised != null ? revised : Instant.EPOCH.plusNanos(recorded),
                AnnotationIds.owner(entity),
                AnnotationIds.names(entity, AnnotationIds.IN_GROUP, AnnotationIds.GROUP),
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
        return AnnotationIds.RESOURCE + path;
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
    StoredAnnotation revise(AnnotationDocument changed, Instant now) {
        return JsonLdNodes.same(changed.json(), document.json())
                ? this
                : new StoredAnnotation(path, changed, position, revision + 1, now, owner, groups, version);
    }

    StoredAnnotation sharedWith(List<String> changed) {
        return new StoredAnnotation(path, document, position, revision, revised, owner, changed, version);
    }

    /** The document is authoritative. The references duplicate parts of it, so that other protocols can query them. */
    Entity entity(Limits limits) {
        Entity.Builder entity = Entity.builder(id())
                .put(AnnotationIds.DOCUMENT, new Value.Opaque(document.json()))
                .put(AnnotationIds.POSITION, new Value.Number(Long.toString(position)))
                .put(AnnotationIds.REVISION, new Value.Number(Long.toString(revision)))
                .put(AnnotationIds.REVISED, Value.typed(revised.toString(), Vocabulary.XSD + "dateTime"));
        BiConsumer<String, Stream<String>> refer = (member, iris) -> {
            List<String> uris = iris.filter(
                            iri -> JsonLdNodes.isUri(iri) && iri.getBytes(UTF_8).length <= limits.uriBytes())
                    .distinct()
                    .toList();
            if (!uris.isEmpty()) {
                entity.refs(member, uris);
            }
        };
        refer.accept(AnnotationIds.IN_GROUP, groups.stream().map(group -> AnnotationIds.GROUP + group));
        if (owner != null) {
            entity.ref(AnnotationIds.OWNER, AnnotationIds.USER + owner);
        }
        if (isContainer()) {
            return entity.ref(Vocabulary.TYPE, AnnotationModel.AS + "OrderedCollection")
                    .build();
        }
        Json.Obj normalized = document.normalized();
        for (ResourceRole role : ResourceRole.values()) {
            refer.accept(
                    role.iri(),
                    role.of(normalized).stream()
                            .flatMap(resource -> Stream.concat(resource.ids().stream(), resource.sources().stream()))
                            .flatMap(iri -> Stream.of(iri, role.withoutFragment(iri))));
        }
        refer.accept(
                AnnotationModel.OA_NS + "motivatedBy",
                JsonLdNodes.ids(normalized, "motivation").stream().map(AnnotationModel.W3C.activeContext()::expand));
        refer.accept(AnnotationModel.DCTERMS + "creator", JsonLdNodes.ids(normalized, "creator").stream());
        return entity.ref(Vocabulary.TYPE, AnnotationModel.OA_NS + "Annotation")
                .ref(AnnotationModel.AS + "partOf", AnnotationIds.RESOURCE + container())
                .build();
    }
}
