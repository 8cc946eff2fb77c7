package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNull;

import dev.millrace.ldp.rdf.GraphWriter;
import dev.millrace.ldp.rdf.RdfBodyReader;
import dev.millrace.ldp.rdf.RdfFootprint;
import dev.millrace.ldp.rdf.RdfXmlGraphWriter;
import dev.millrace.ldp.rdf.TurtleGraphWriter;
import dev.millrace.ldp.terse.FlattenedJsonLdWriter;
import dev.millrace.ldp.terse.TerseApi;
import dev.millrace.ldp.terse.TerseReader;
import dev.millrace.ldp.terse.TerseWriter;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.StreamedBody;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** The media types in which a graph is read and written. */
enum RdfFormat {
    TURTLE('t', "text/turtle"),
    JSON_LD('l', Reply.JSON_LD),
    N_TRIPLES('n', "application/n-triples"),
    JSON('j', Reply.JSON),
    RDF_XML('x', "application/rdf+xml"),
    N3('m', "text/n3"),
    TERSE('s', TerseApi.MEDIA_TYPE);

    /** Identifies the format in entity tags. */
    final char tagCode;

    final String mediaType;

    RdfFormat(char tagCode, String mediaType) {
        this.tagCode = tagCode;
        this.mediaType = mediaType;
    }

    /** Whether a request uses the Terse API. */
    static boolean isTerseRequest(RequestContext call) {
        return TerseApi.namesProfile(call.header("Content-Type"))
                || call.headers("Accept").stream().anyMatch(TerseApi::namesProfile);
    }

    /** The best match for {@code Accept}. If nothing matches: Terse for a Terse request, otherwise Turtle. */
    static RdfFormat accepted(RequestContext call) {
        if (isTerseRequest(call) || call.method().equals("QUERY")) {
            RdfFormat best =
                    requireNonNull(named(call.negotiate(JSON_LD.mediaType, TURTLE.mediaType, N_TRIPLES.mediaType)));
            return best == JSON_LD ? TERSE : best;
        }
        return requireNonNull(named(call.negotiate(
                TURTLE.mediaType,
                JSON_LD.mediaType,
                N_TRIPLES.mediaType,
                JSON.mediaType,
                N3.mediaType,
                RDF_XML.mediaType)));
    }

    /** The format of the body, or null if it is not RDF. A request with no body and no type is an empty graph. */
    static @Nullable RdfFormat ofBody(RequestContext call) {
        String type = contentType(call);
        if (type == null) {
            return call.hasBody() ? null : TURTLE;
        }
        RdfFormat format = named(
                switch (type) {
                    case "application/x-turtle" -> TURTLE.mediaType;
                    case "text/rdf+n3", "application/n3" -> N3.mediaType;
                    default -> type;
                });
        return format == JSON_LD && TerseApi.namesProfile(call.header("Content-Type")) ? TERSE : format;
    }

    /** {@code Content-Type} without its parameters, or null if it is missing or blank. */
    static @Nullable String contentType(RequestContext call) {
        String header = call.header("Content-Type");
        String type = header == null ? null : header.split(";", -1)[0].strip();
        return type == null || type.isEmpty() ? null : type.toLowerCase(Locale.ROOT);
    }

    private static @Nullable RdfFormat named(String type) {
        return Stream.of(values())
                .filter(format -> format.mediaType.equals(type))
                .findFirst()
                .orElse(null);
    }

    /** A {@code charset} is ignored: these formats are UTF-8 by definition or declare their encoding, and some clients label them wrongly. */
    Set<Triple> read(RequestContext call, String base) {
        if (!call.hasBody()) {
            return new LinkedHashSet<>();
        }
        return switch (this) {
            case TURTLE -> RdfBodyReader.turtle(call.text(), base, call.limits());
            case N3 -> RdfBodyReader.n3(call.text(), base, call.limits());
            case RDF_XML ->
                RdfBodyReader.rdfXml(
                        call.bytes(
                                (int) Math.min(Integer.MAX_VALUE, call.limits().entityBytes() + 1L)),
                        base,
                        call.limits());
            case N_TRIPLES -> RdfBodyReader.nTriples(call.text(), call.limits());
            case JSON_LD, JSON -> RdfBodyReader.jsonLd(call.json(), base, call.limits());
            case TERSE -> TerseReader.graph(call.json(), base, call.limits());
        };
    }

    /** Streams a graph. Only Terse has a place for metadata. A graph that RDF/XML cannot express goes as Turtle. */
    Reply write(Node subject, Set<Triple> head, Set<Triple> metadata, @Nullable MemberTripleChunks rest) {
        if (this == RDF_XML && !head.stream().allMatch(RdfXmlGraphWriter::canWrite)) {
            return TURTLE.write(subject, head, metadata, rest);
        } else if (this == N_TRIPLES || this == RDF_XML) {
            MemoryLease.hold(RdfFootprint.ofLines(head));
        }
        GraphWriter writer =
                switch (this) {
                    case TURTLE, N3 -> TurtleGraphWriter.turtle();
                    case RDF_XML -> new RdfXmlGraphWriter();
                    case N_TRIPLES -> TurtleGraphWriter.nTriples();
                    case JSON_LD, JSON -> new FlattenedJsonLdWriter();
                    case TERSE -> new TerseWriter(subject, metadata);
                };
        return Reply.written(mediaType, new GraphChunkWriter(writer, head, rest));
    }

    private static final class GraphChunkWriter implements StreamedBody.ChunkWriter {
        private final GraphWriter writer;
        private final @Nullable MemberTripleChunks rest;
        private @Nullable Set<Triple> head;

        GraphChunkWriter(GraphWriter writer, Set<Triple> head, @Nullable MemberTripleChunks rest) {
            this.writer = writer;
            this.head = head;
            this.rest = rest;
        }

        @Override
        public boolean write(JsonOutput out) {
            if (head != null) {
                writer.start(out, head);
                head = null;
                return true;
            }
            List<Triple> triples = rest == null ? null : rest.next();
            if (triples == null) {
                writer.end(out);
                return false;
            }
            writer.append(out, triples);
            return true;
        }

        @Override
        public void suspend() {
            if (rest != null) {
                rest.suspend();
            }
        }
    }
}
