package dev.millrace.formats.rdf;

import com.apicatalog.jsonld.JsonLdError;
import com.apicatalog.jsonld.JsonLdErrorCode;
import com.apicatalog.jsonld.JsonLdOptions;
import com.apicatalog.jsonld.document.Document;
import dev.millrace.schemas.problem.Problem;
import java.io.InputStream;
import java.net.URI;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.apache.jena.atlas.AtlasException;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.RDFParserBuilder;
import org.apache.jena.riot.lang.LabelToNode;
import org.apache.jena.riot.lang.LangJSONLD11;
import org.apache.jena.riot.system.ErrorHandler;
import org.apache.jena.riot.system.StreamRDFBase;
import org.apache.jena.shared.JenaException;
import org.apache.jena.sparql.core.Quad;
import org.jspecify.annotations.Nullable;

/**
 * Parses one document with Jena. It initialises Jena first, loads nothing from the network or from files, and reports bad
 * input as a {@link Problem} in the words of the caller's {@link RdfHandler}.
 */
public final class RdfParser {
    /** A shorter document has too few values to be slow. */
    private static final int MIN_SPLIT_CHARS = 4 << 10;

    /** A JSON number with a fraction, an exponent or many digits. */
    private static final Pattern INEXACT_NUMBER = Pattern.compile("[:,\\[]\\s*+-?(\\d++[.eE]|\\d{17})");

    private final RDFParserBuilder builder;
    private final RdfSyntax syntax;
    private final @Nullable String text;
    private @Nullable InputStream stream;
    private @Nullable String base;

    private RdfParser(RDFParserBuilder builder, RdfSyntax syntax, @Nullable String text) {
        this.builder = builder.forceLang(
                switch (syntax) {
                    case TURTLE -> Lang.TURTLE;
                    case N3 -> Lang.N3;
                    case N_QUADS -> Lang.NQUADS;
                    case TRIG -> Lang.TRIG;
                    case N_TRIPLES -> Lang.NTRIPLES;
                    case JSON_LD -> Lang.JSONLD11;
                    case RDF_XML -> Lang.RDFXML;
                });
        this.syntax = syntax;
        this.text = text;
    }

    public static RdfParser of(String text, RdfSyntax syntax) {
        JenaInitializer.ensureInitialized();
        return new RdfParser(RDFParser.create().fromString(text), syntax, text);
    }

    /** The caller closes the stream. */
    public static RdfParser of(InputStream utf8, RdfSyntax syntax) {
        JenaInitializer.ensureInitialized();
        RdfParser parser = new RdfParser(RDFParser.source(utf8), syntax, null);
        parser.stream = utf8;
        return parser;
    }

    /** The IRI that relative IRIs are resolved against. */
    public RdfParser base(String base) {
        this.base = base;
        builder.base(base);
        return this;
    }

    /** Refuses what the grammar forbids but Jena tolerates by default, such as a missing final dot. */
    public RdfParser strict() {
        builder.strict(true);
        return this;
    }

    /** Skips Jena's checks of IRIs and literals, for a caller that has its own. */
    public RdfParser withoutTermChecks() {
        builder.checking(false);
        return this;
    }

    /** Gives blank nodes the same labels each time the document is parsed. By default they are random. */
    public RdfParser stableBlankNodeLabels() {
        builder.labelToNode(LabelToNode.createScopeByDocumentHash(new UUID(0, 0)));
        return this;
    }

    public void parse(RdfHandler handler) {
        HandlerAdapter adapter = new HandlerAdapter(handler);
        if (syntax == RdfSyntax.JSON_LD) {
            builder.set(
                    LangJSONLD11.JSONLD_OPTIONS, OfflineJsonLd.options((url, unused) -> adapter.refuseContext(url)));
        }
        try {
            if (syntax == RdfSyntax.JSON_LD
                    && text != null
                    && (text.length() >= MIN_SPLIT_CHARS
                            || INEXACT_NUMBER.matcher(text).find())) {
                builder.fromString(splitProperties(text, adapter));
            }
            if (syntax == RdfSyntax.RDF_XML) {
                checkDoctype(adapter);
            }
            builder.errorHandler(adapter).parse(adapter);
        } catch (StackOverflowError overflow) {
            throw handler.nestedTooDeep();
        } catch (RuntimeException failure) {
            if (adapter.firstProblem != null) {
                throw adapter.firstProblem;
            }
            // With the text in memory there is no I/O, so every exception is caused by the text.
            if (text != null || failure instanceof JenaException || failure instanceof AtlasException) {
                throw handler.syntaxError(String.valueOf(failure.getMessage()), -1, -1);
            }
            throw failure;
        }
    }

    private void checkDoctype(HandlerAdapter adapter) {
        XmlDoctypeCheck check = new XmlDoctypeCheck(adapter, adapter::expansion);
        if (text != null) {
            check.check(text);
        } else if (stream != null) {
            builder.source(check.check(stream));
        }
    }

    private String splitProperties(String document, HandlerAdapter adapter) {
        JsonLdOptions options = OfflineJsonLd.options((url, unused) -> adapter.refuseContext(url));
        options.setBase(base == null ? null : URI.create(base));
        JsonLdPropertySplitter splitter = new JsonLdPropertySplitter();
        adapter.restore = splitter::restore;
        try {
            return splitter.split(document, options);
        } catch (JsonLdError malformed) {
            throw new JenaException(malformed.getMessage(), malformed);
        }
    }

    /** Remembers the first problem, because some parsers wrap it in an exception of their own or report it again. */
    private static final class HandlerAdapter extends StreamRDFBase implements ErrorHandler {
        private final RdfHandler handler;
        private @Nullable Problem firstProblem;
        private UnaryOperator<Triple> restore = UnaryOperator.identity();

        HandlerAdapter(RdfHandler handler) {
            this.handler = handler;
        }

        @Override
        public void triple(Triple triple) {
            try {
                handler.triple(restore.apply(triple));
            } catch (Problem problem) {
                throw remember(problem);
            }
        }

        @Override
        public void quad(Quad quad) {
            try {
                if (quad.isTriple() || quad.isDefaultGraph()) {
                    handler.triple(restore.apply(quad.asTriple()));
                } else {
                    handler.namedGraphTriple(quad.getGraph(), restore.apply(quad.asTriple()));
                }
            } catch (Problem problem) {
                throw remember(problem);
            }
        }

        @Override
        public void base(String iri) {
            try {
                handler.declaration(iri);
            } catch (Problem problem) {
                throw remember(problem);
            }
        }

        @Override
        public void prefix(String prefix, String iri) {
            base(iri);
        }

        @Override
        public void warning(String message, long line, long column) {
            handler.warning(message, line, column);
        }

        @Override
        public void error(String message, long line, long column) {
            throw remember(handler.syntaxError(String.valueOf(message), line, column));
        }

        @Override
        public void fatal(String message, long line, long column) {
            error(message, line, column);
        }

        void expansion(long chars) {
            try {
                handler.expansion(chars);
            } catch (Problem problem) {
                throw remember(problem);
            }
        }

        Document refuseContext(URI url) throws JsonLdError {
            Problem problem = Problem.invalid("the hub loads no remote context; put " + Problem.quote(url.toString())
                    + " into the document itself");
            throw new JsonLdError(JsonLdErrorCode.LOADING_REMOTE_CONTEXT_FAILED, remember(problem));
        }

        private Problem remember(Problem problem) {
            if (firstProblem == null) {
                firstProblem = problem;
            }
            return firstProblem;
        }
    }
}
