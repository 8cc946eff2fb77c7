package dev.millrace.ldp.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.formats.rdf.RdfHandler;
import dev.millrace.formats.rdf.RdfParser;
import dev.millrace.formats.rdf.RdfSyntax;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.util.Set;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** Reads a request body in Turtle, N3, N-Triples, RDF/XML or JSON-LD as one graph. */
public final class RdfBodyReader {
    private RdfBodyReader() {}

    public static Set<Triple> turtle(String body, String base, Limits limits) {
        RdfSyntax syntax = RdfSyntax.TURTLE;
        return read(RdfParser.of(body, syntax).base(base).strict(), syntax, limits);
    }

    public static Set<Triple> n3(String body, String base, Limits limits) {
        RdfSyntax syntax = RdfSyntax.N3;
        return read(RdfParser.of(body, syntax).base(base).strict(), syntax, limits);
    }

    public static Set<Triple> rdfXml(byte[] body, String base, Limits limits) {
        if (body.length > limits.entityBytes()) {
            throw limits.entityTooLarge();
        }
        MemoryLease.hold(RdfFootprint.ofXml(body));
        RdfSyntax syntax = RdfSyntax.RDF_XML;
        return read(RdfParser.of(new ByteArrayInputStream(body), syntax).base(base), syntax, limits);
    }

    public static Set<Triple> nTriples(String body, Limits limits) {
        RdfSyntax syntax = RdfSyntax.N_TRIPLES;
        return read(RdfParser.of(body, syntax), syntax, limits);
    }

    public static Set<Triple> jsonLd(Json document, String base, Limits limits) {
        checkValues(document);
        MemoryLease.use(RdfFootprint.ofJsonLd(document));
        RdfSyntax syntax = RdfSyntax.JSON_LD;
        Set<Triple> graph =
                read(RdfParser.of(new String(document.bytes(), UTF_8), syntax).base(base), syntax, limits);
        UndefinedTerms.check(document, graph);
        return graph;
    }

    /** A JSON-LD processor is slow on a huge number, and silently drops a string with a malformed language tag. */
    private static void checkValues(Json json) {
        if (json instanceof Json.Number number) {
            RdfLiterals.parseNumber(number.digits());
        } else if (json instanceof Json.Array array) {
            array.items().forEach(RdfBodyReader::checkValues);
        } else if (json instanceof Json.Obj object) {
            if (object.get("@language") instanceof Json.Text tag && !RdfLiterals.isLanguageTag(tag.value())) {
                throw Problem.invalid(Problem.quote(tag.value()) + " is no language tag");
            }
            object.members().forEach(member -> checkValues(member.value()));
        }
    }

    private static Set<Triple> read(RdfParser parser, RdfSyntax syntax, Limits limits) {
        TripleCollector collector = new TripleCollector(limits);
        // An unusual IRI or an ill-typed literal is still RDF. SentTriples refuses what is not.
        parser.withoutTermChecks().parse(new SingleGraphHandler(syntax, collector, limits));
        return collector.triples();
    }

    static Problem malformed(String format, String cause, long line, long column) {
        String place = line > 0 ? " at line " + line + ", column " + column : "";
        String first = cause.lines().findFirst().orElse("").replaceAll("\\p{Cntrl}", " ");
        return Problem.invalid(
                "malformed " + format + place + ": " + first.substring(0, Math.min(first.length(), 400)));
    }

    private record SingleGraphHandler(RdfSyntax syntax, TripleCollector collector, Limits limits)
            implements RdfHandler {
        @Override
        public void triple(Triple triple) {
            if (triple.getObject().isLiteral() && triple.getObject().getLiteralBaseDirection() != null) {
                throw Problem.invalid("a string with a direction is RDF 1.2; send it as Terse JSON-LD");
            }
            collector.accept(triple);
        }

        @Override
        public void namedGraphTriple(Node graph, Triple triple) {
            throw Problem.invalid(
                    "a resource is one graph, but the body names the graph " + Problem.quote(graph.toString()));
        }

        @Override
        public void declaration(String iri) {
            if (syntax != RdfSyntax.JSON_LD && iri.length() > limits.uriBytes()) {
                throw limits.uriTooLong(iri);
            }
            MemoryLease.hold(Footprint.ofText(iri));
        }

        @Override
        public void expansion(long chars) {
            MemoryLease.hold(Footprint.ofJson(chars, 0));
        }

        @Override
        public Problem syntaxError(String message, long line, long column) {
            return malformed(syntax.label(), message, line, column);
        }

        @Override
        public Problem nestedTooDeep() {
            return limits.nestedTooDeep();
        }
    }
}
