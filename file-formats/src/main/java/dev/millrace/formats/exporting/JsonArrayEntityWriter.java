package dev.millrace.formats.exporting;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.util.function.Function;

/** Writes a JSON array with an empty context, followed by one entity on each line. */
final class JsonArrayEntityWriter implements EntityFileWriter {
    private final OutputStream out;
    private final Function<Entity, Json> render;

    JsonArrayEntityWriter(OutputStream out, String idMember, Function<Entity, Json> render) throws IOException {
        this.out = out;
        this.render = render;
        out.write(new JsonOutput()
                .raw('[')
                .value(Json.object(idMember, "@context", "namespaces", Json.Obj.EMPTY))
                .toBytes());
    }

    @Override
    public void add(Entity entity) throws IOException {
        out.write(new JsonOutput().raw(",\n").value(render.apply(entity)).toBytes());
    }

    @Override
    public void finish() throws IOException {
        out.write("]\n".getBytes(UTF_8));
    }
}
