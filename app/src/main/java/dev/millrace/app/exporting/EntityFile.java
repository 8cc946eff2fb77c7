package dev.millrace.app.exporting;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.function.Function;

/** Writes entities in one format. Only {@link #finish} completes the document, so one that failed does not look whole. */
interface EntityFile extends Closeable {
    void add(Entity entity) throws IOException;

    default void finish() throws IOException {}

    @Override
    default void close() throws IOException {}

    /** A JSON array with an empty context, and then one entity on each line. */
    static EntityFile array(OutputStream out, String idMember, Function<Entity, Json> form) throws IOException {
        out.write(new JsonOutput()
                .raw('[')
                .value(Json.object(idMember, "@context", "namespaces", Json.Obj.EMPTY))
                .toBytes());
        return new EntityFile() {
            @Override
            public void add(Entity entity) throws IOException {
                out.write(new JsonOutput().raw(",\n").value(form.apply(entity)).toBytes());
            }

            @Override
            public void finish() throws IOException {
                out.write("]\n".getBytes(UTF_8));
            }
        };
    }
}
