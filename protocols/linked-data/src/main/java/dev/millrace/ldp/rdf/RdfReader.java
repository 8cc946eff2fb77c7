package dev.millrace.ldp.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.apicatalog.jsonld.JsonLdError;
import com.apicatalog.jsonld.JsonLdErrorCode;
import com.apicatalog.jsonld.JsonLdOptions;
import com.apicatalog.jsonld.uri.UriValidationPolicy;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.TextInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.RDFParserBuilder;
import org.apache.jena.riot.lang.LangJSONLD11;
import org.apache.jena.riot.system.ErrorHandler;
import org.apache.jena.riot.system.StreamRDFBase;
import org.apache.jena.sparql.core.Quad;
import org.jspecify.annotations.Nullable;

/** Reads Turtle, N-Triples and JSON-LD with Jena. Nothing is ever loaded from the network or a file. */
public final class RdfReader {
    private RdfReader() {}

    /** A body as text, within the limit of one entity. */
    public static String text(InputStream body, Limits limits) {
        try (InputStream text = TextInput.utf8(body, limits)) {
            byte[] bytes = text.readNBytes(limits.entityBytes());
            if (text.read() >= 0) {
                throw limits.entityTooLarge();
            }
            return new String(bytes, UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static Set<Triple> turtle(InputStream body, String base, Limits limits) {
        return read(
                RDFParser.fromString(text(body, limits), Lang.TURTLE).base(base).strict(true), "Turtle", limits);
    }

    public static Set<Triple> nTriples(InputStream body, Limits limits) {
        return read(RDFParser.fromString(text(body, limits), Lang.NTRIPLES), "N-Triples", limits);
    }

    public static Set<Triple> jsonLd(Json document, String base, Limits limits) {
        checkNumbers(document);
        List<URI> wanted = new ArrayList<>();
        JsonLdOptions options = new JsonLdOptions((url, unused) -> {
            wanted.add(url);
            throw new JsonLdError(JsonLdErrorCode.LOADING_REMOTE_CONTEXT_FAILED);
        });
        // The full check drops a triple with an odd IRI in silence. It is better stored, or refused by name.
        options.setUriValidation(UriValidationPolicy.SchemeOnly);
        RDFParserBuilder parser = RDFParser.fromString(new String(document.bytes(), UTF_8), Lang.JSONLD11)
                .base(base)
                .set(LangJSONLD11.JSONLD_OPTIONS, options);
        try {
            return read(parser, "JSON-LD", limits);
        } catch (Problem problem) {
            throw wanted.isEmpty()
                    ? problem
                    : Problem.invalid("the hub loads no remote context; put "
                            + Problem.quote(wanted.get(0).toString()) + " into the document itself");
        }
    }

    private static void checkNumbers(Json json) {
        if (json instanceof Json.Number number) {
            Scalars.decimal(number.digits());
        } else if (json instanceof Json.Array array) {
            array.items().forEach(RdfReader::checkNumbers);
        } else if (json instanceof Json.Obj object) {
            object.members().forEach(member -> checkNumbers(member.value()));
        }
    }

    private static Set<Triple> read(RDFParserBuilder parser, String format, Limits limits) {
        Sink sink = new Sink(format, new SentTriples(limits));
        try {
            parser.checking(false).errorHandler(sink).parse(sink);
        } catch (StackOverflowError deep) {
            throw limits.nestedTooDeep();
        } catch (RuntimeException failure) {
            // The text is in memory, so whatever a parser throws is about the text.
            throw sink.refusal != null ? sink.refusal : malformed(format, String.valueOf(failure.getMessage()), -1, -1);
        }
        return sink.sent.triples();
    }

    static Problem malformed(String format, String cause, long line, long column) {
        String place = line > 0 ? " at line " + line + ", column " + column : "";
        String first = cause.lines().findFirst().orElse("").replaceAll("\\p{Cntrl}", " ");
        return Problem.invalid(
                "malformed " + format + place + ": " + first.substring(0, Math.min(first.length(), 400)));
    }

    /** Keeps the first refusal, which some parsers wrap in an exception of their own. */
    private static final class Sink extends StreamRDFBase implements ErrorHandler {
        private final String format;
        private final SentTriples sent;
        private @Nullable Problem refusal;

        Sink(String format, SentTriples sent) {
            this.format = format;
            this.sent = sent;
        }

        @Override
        public void triple(Triple triple) {
            if (triple.getObject().isLiteral() && triple.getObject().getLiteralBaseDirection() != null) {
                throw refuse(Problem.invalid("a string with a direction is RDF 1.2; send it as Terse JSON-LD"));
            }
            try {
                sent.accept(triple);
            } catch (Problem problem) {
                throw refuse(problem);
            }
        }

        @Override
        public void quad(Quad quad) {
            if (!quad.isTriple() && !quad.isDefaultGraph()) {
                throw refuse(Problem.invalid("a resource is one graph, but the body names the graph "
                        + Problem.quote(quad.getGraph().toString())));
            }
            triple(quad.asTriple());
        }

        @Override
        public void warning(String message, long line, long column) {
            // An unusual IRI or an ill-typed literal is still RDF. SentTriples refuses what is not.
        }

        @Override
        public void error(String message, long line, long column) {
            throw refuse(malformed(format, String.valueOf(message), line, column));
        }

        @Override
        public void fatal(String message, long line, long column) {
            error(message, line, column);
        }

        private Problem refuse(Problem problem) {
            refusal = requireNonNullElse(refusal, problem);
            return refusal;
        }
    }
}
