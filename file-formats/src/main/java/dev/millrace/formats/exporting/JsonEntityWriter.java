package dev.millrace.formats.exporting;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.formats.roundtrip.AnnotatedJson;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.wire.Dialect;
import java.io.IOException;

/** Writes one entity on each line, by itself or in an array that starts with an empty context. */
final class JsonEntityWriter implements EntityFileWriter {
    private final ExportTarget target;
    private final Dialect dialect;
    private final boolean array;
    private long annotated;

    JsonEntityWriter(ExportTarget target, Dialect dialect, boolean array) throws IOException {
        this.target = target;
        this.dialect = dialect;
        this.array = array;
        if (array) {
            new JsonOutput()
                    .raw('[')
                    .value(Json.object(dialect == Dialect.UDA ? "id" : "@id", "@context", "namespaces", Json.Obj.EMPTY))
                    .writeTo(target.out());
        }
    }

    @Override
    public void add(Entity entity) throws IOException {
        Json.Obj json = AnnotatedJson.plain(entity, dialect);
        if (!AnnotatedJson.isExact(json, entity, dialect)) {
            json = AnnotatedJson.annotate(json, entity, dialect);
            annotated++;
        }
        new JsonOutput()
                .raw(array ? ",\n" : "")
                .value(json)
                .raw(array ? "" : "\n")
                .writeTo(target.out());
    }

    @Override
    public void finish() throws IOException {
        target.out().write((array ? "]\n" : "").getBytes(UTF_8));
        if (annotated > 0) {
            target.notes()
                    .accept(Quantities.count(annotated, "entity has", "entities have")
                            + " values that this JSON cannot express, such as language tags. "
                            + "Import gets them from the member '" + (dialect == Dialect.UDA ? "exact" : "@exact")
                            + "'; other readers lose them.");
        }
    }
}
