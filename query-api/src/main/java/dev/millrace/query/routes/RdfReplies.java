package dev.millrace.query.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.JsonLdWriter;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.TripleWriter;
import dev.millrace.web.http.Reply;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Collectors;

/** Renders entities as RDF. */
final class RdfReplies {
    static final String TURTLE = "text/turtle";
    static final String N_TRIPLES = "application/n-triples";

    /** A builder that doubles, its string, the joined document and its bytes. */
    private static final int TEXT_COPIES = 5;

    /** A line's brackets and spaces. */
    private static final int SYNTAX_CHARS = 10;
    /** The same with a datatype or a blank node's label. */
    private static final int LONG_SYNTAX_CHARS = 60;

    private RdfReplies() {}

    static Reply reply(String type, List<Entity> entities) {
        byte[] body;
        if (type.equals(Reply.JSON_LD)) {
            List<Json.Obj> nodes = entities.stream()
                    .map(entity -> new JsonLdWriter(Prefixes.NONE).write(entity, Json.Obj.EMPTY))
                    .toList();
            body = Json.of(nodes.size() == 1 ? nodes.get(0) : nodes).bytes();
        } else {
            entities.forEach(entity -> MemoryLease.hold(footprintOfLines(entity)));
            body = entities.stream()
                    .map(new TripleWriter()::write)
                    .collect(Collectors.joining())
                    .getBytes(UTF_8);
        }
        return Reply.bytes(type, body).header("Vary", "Accept");
    }

    /** Each triple repeats its subject and its predicate, which the entity has only once, and its value stays meanwhile. */
    private static long footprintOfLines(Entity entity) {
        LongAdder bytes = new LongAdder();
        entity.members()
                .forEach((name, value) -> value.forEachLeaf(leaf -> {
                    long chars = (long) entity.id().length()
                            + name.length()
                            + (leaf instanceof Value.Ref ? SYNTAX_CHARS : LONG_SYNTAX_CHARS);
                    bytes.add(Footprint.OBJECT_BYTES
                            + TEXT_COPIES * chars
                            + (leaf instanceof Value.Child child ? footprintOfLines(child.entity()) : 0));
                }));
        return bytes.sum();
    }
}
