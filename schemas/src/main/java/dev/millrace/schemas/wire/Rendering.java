package dev.millrace.schemas.wire;

import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.stored.Part;
import org.jspecify.annotations.Nullable;

/**
 * How the context, the entities and the continuation of a response are written. Equal renderings give equal bytes, so a
 * rendering can be a cache key.
 *
 * @param bareNamespace the namespace whose names Web of Data writes without a prefix, if any
 * @param etags whether a part has its {@code @etag} in every format, and not only in Web of Data
 */
public record Rendering(
        Format format, Prefixes prefixes, @Nullable String bareNamespace, boolean etags) {
    public Rendering(Format format, Prefixes prefixes, @Nullable String bareNamespace) {
        this(format, prefixes, bareNamespace, false);
    }

    public Rendering withEtags() {
        return new Rendering(format, prefixes, bareNamespace, true);
    }

    /** The forms of a stream of entities. */
    public enum Format {
        UDA,
        WOD,
        JSON_LD,
        /** See {@link ExactJson}. */
        EXACT
    }

    /** Full URIs and an empty context. */
    public static Rendering expanded(Format format) {
        return new Rendering(format, Prefixes.NONE, null);
    }

    public void context(JsonOutput out) {
        if (format == Format.UDA || format == Format.EXACT) {
            prefixes.writeDeclarations(out.raw("{\"id\":\"@context\",\"namespaces\":"));
            out.raw('}');
        } else if (format == Format.WOD) {
            out.raw("{\"@id\":\"@context\",\"namespaces\":{").members(Json.object("_", bareNamespace));
            out.members(prefixes.declarations()).raw("}}");
        } else {
            out.raw("{\"@context\":{").members(Json.object("core", Vocabulary.UDA, "rdf", Vocabulary.RDF));
            out.members(prefixes.declarations()).raw("}}");
        }
    }

    /** Writes one version of an entity in a dataset. On Web of Data it carries its {@code @etag}. */
    public void part(Part part, JsonOutput out) {
        if (etags && format == Format.UDA) {
            JsonOutput entity = new JsonOutput(part.encoded().size());
            prefixes.write(part.encoded(), entity);
            out.raw(entity.toBytes(), 0, entity.size() - 1)
                    .members(Json.object("@etag", part.etag()))
                    .raw('}');
        } else {
            entity(
                    part.encoded(),
                    etags || format == Format.WOD ? Json.object("@etag", part.etag()) : Json.Obj.EMPTY,
                    out);
        }
    }

    /** Writes an entity. The notes are further members, which Web of Data and the exact form show. */
    public void entity(Encoded encoded, Json.Obj notes, JsonOutput out) {
        switch (format) {
            case UDA -> prefixes.write(encoded, out);
            case EXACT -> ExactJson.write(encoded, notes, out);
            case WOD -> out.value(new WodWriter(prefixes, bareNamespace).write(encoded.entity(), notes));
            case JSON_LD ->
                out.value(new JsonLdWriter(prefixes)
                        .write(
                                encoded.entity(),
                                Json.object(
                                        "core:recorded",
                                        encoded.recorded(),
                                        "core:deleted",
                                        encoded.deleted(),
                                        "@etag",
                                        notes.get("@etag"))));
        }
    }

    public void continuation(String token, JsonOutput out) {
        Dialect dialect = format == Format.WOD ? Dialect.WOD : Dialect.UDA;
        out.value(
                format == Format.JSON_LD
                        ? Json.object("rdf:type", Json.object("@id", "core:continuation"), "core:token", token)
                        : Json.object(dialect.idMember(), "@continuation", dialect.tokenMember(), token));
    }
}
