package dev.millrace.query.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.JsonLdWriter;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.TripleWriter;
import dev.millrace.web.http.Reply;
import java.util.List;
import java.util.stream.Collectors;

/** Renders entities as RDF. */
final class RdfReplies {
    static final String TURTLE = "text/turtle";
    static final String N_TRIPLES = "application/n-triples";

    private RdfReplies() {}

    static Reply reply(String type, List<Entity> entities) {
        byte[] body;
        if (type.equals(Reply.JSON_LD)) {
            List<Json.Obj> nodes = entities.stream()
                    .map(entity -> new JsonLdWriter(Prefixes.NONE).write(entity, Json.Obj.EMPTY))
                    .toList();
            body = Json.of(nodes.size() == 1 ? nodes.get(0) : nodes).bytes();
        } else {
            body = entities.stream()
                    .map(new TripleWriter()::write)
                    .collect(Collectors.joining())
                    .getBytes(UTF_8);
        }
        return Reply.bytes(type, body).header("Vary", "Accept");
    }
}
