package dev.millrace.formats.triples;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.apicatalog.jsonld.JsonLd;
import com.apicatalog.jsonld.JsonLdError;
import com.apicatalog.jsonld.JsonLdOptions;
import com.apicatalog.jsonld.document.Document;
import com.apicatalog.jsonld.document.JsonDocument;
import com.apicatalog.rdf.api.RdfQuadConsumer;
import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.MemoryMeter;
import dev.millrace.formats.json.JsonOutline;
import dev.millrace.formats.rdf.JsonLdPropertySplitter;
import dev.millrace.formats.rdf.OfflineJsonLd;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.MessageFormat;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.apache.jena.shared.JenaException;
import org.jspecify.annotations.Nullable;

/**
 * Reads JSON-LD with Titanium, which only parses whole documents. To bound memory, the nodes of an outer array or
 * {@code @graph} are passed to it in batches. Blank node labels are encoded as URIs, so that they keep their identity
 * across batches.
 */
public final class JsonLdFileReader implements RdfQuadConsumer {
    private static final String BLANK_NODE_PREFIX = "urn:x-millrace-blank:";
    private static final int BATCH_BYTES = 256 << 10;
    private static final int MAX_WARNINGS = 10;

    /** Titanium holds the document, its expanded form and its map of nodes. */
    private static final long HEAP_PER_DOCUMENT_BYTE = 30;

    private static final Logger TITANIUM_LOG = Logger.getLogger("com.apicatalog");

    private final Limits limits;
    private final TripleGrouper grouper;
    private final Runnable progress;
    private final JsonLdOptions options = OfflineJsonLd.options((url, unused) -> context(url));
    private final Map<String, String> contexts = new HashMap<>();
    private final JsonOutput nodes = new JsonOutput();
    private MemoryMeter meter = MemoryMeter.NONE;
    private JsonLdPropertySplitter splitter = new JsonLdPropertySplitter();
    private long batches;

    public JsonLdFileReader(
            String base, List<String> localContexts, Limits limits, TripleGrouper grouper, Runnable progress) {
        this.limits = limits;
        this.grouper = grouper;
        this.progress = progress;
        options.setBase(URI.create(base));
        options.setUndefinedTermsPolicy(JsonLdOptions.ProcessingPolicy.Warn);

        for (String copy : localContexts) {
            int equals = copy.lastIndexOf('=');
            if (equals < 1) {
                throw Problem.invalid("--context takes URL=FILE, not " + Problem.quote(copy));
            }
            contexts.put(copy.substring(0, equals).replaceAll("/$", ""), copy.substring(equals + 1));
        }
    }

    public void read(InputFile file, Consumer<String> notes) {
        meter = file.scratch().meter();
        TITANIUM_LOG.setUseParentHandlers(false);
        WarningHandler warnings = new WarningHandler(notes);
        TITANIUM_LOG.addHandler(warnings);
        try {
            readDocuments(file);
        } finally {
            TITANIUM_LOG.removeHandler(warnings);
        }
    }

    private void readDocuments(InputFile file) {
        // A context may come after its graph, so a second parser runs one object ahead.
        try (JsonInput lookahead = file.json();
                JsonInput input = file.json()) {
            while (input.next() && lookahead.next()) {
                if (input.atObject()) {
                    object(JsonOutline.shallow(file, lookahead), input);
                } else {
                    lookahead.skip();
                    array(input, Json.Obj.EMPTY);
                }
            }
        }
        flush(Json.Obj.EMPTY);
    }

    private void object(Json.Obj outline, JsonInput input) {
        if (!(outline.get("@graph") instanceof Json.Array)) {
            add(input.value(), Json.Obj.EMPTY);
            return;
        }
        flush(Json.Obj.EMPTY);
        Json.Obj context = Json.object("@context", outline.get("@context"));
        List<Json.Member> rest = new ArrayList<>();
        while (input.next()) {
            if (input.name().equals("@graph")) {
                array(input, context);
            } else {
                rest.add(new Json.Member(input.name(), input.value()));
            }
        }
        flush(context);
        add(new Json.Obj(rest), Json.Obj.EMPTY);
    }

    private void array(JsonInput input, Json.Obj context) {
        if (!input.atArray()) {
            throw Problem.invalid(input.position() + ": JSON-LD is an object or an array of objects");
        }
        while (input.next()) {
            add(input.value(), context);
        }
    }

    private void add(Json node, Json.Obj context) {
        (nodes.size() > 0 ? nodes.raw(',') : nodes).value(encodeBlankNodes(node));
        if (nodes.size() > BATCH_BYTES) {
            flush(context);
        }
    }

    private static Json encodeBlankNodes(Json json) {
        if (json instanceof Json.Text text && text.value().startsWith("_:")) {
            return new Json.Text(BLANK_NODE_PREFIX + text.value().substring(2));
        } else if (json instanceof Json.Array array) {
            return new Json.Array(array.items().stream()
                    .map(JsonLdFileReader::encodeBlankNodes)
                    .toList());
        } else if (json instanceof Json.Obj object) {
            return new Json.Obj(object.members().stream()
                    .map(member -> member.name().equals("@context")
                            ? member
                            : new Json.Member(member.name(), encodeBlankNodes(member.value())))
                    .toList());
        }
        return json;
    }

    private void flush(Json.Obj context) {
        if (nodes.size() == 0) {
            return;
        }
        byte[] document = new JsonOutput()
                .raw('{')
                .members(context)
                .name("@graph")
                .raw('[')
                .raw(nodes.toBytes())
                .raw("]}")
                .toBytes();
        meter.use(HEAP_PER_DOCUMENT_BYTE * document.length);
        nodes.clear();
        batches++;
        splitter = new JsonLdPropertySplitter();
        try {
            String expanded = splitter.split(new String(document, UTF_8), options);
            JsonLd.toRdf(JsonDocument.of(new StringReader(expanded)))
                    .options(options)
                    .provide(this);
        } catch (JsonLdError | JenaException e) {
            throw Problem.invalid("this is not valid JSON-LD: " + e.getMessage());
        }
    }

    private Document context(URI url) throws JsonLdError {
        String copy = contexts.get(url.toString().replaceAll("/$", ""));
        if (copy == null) {
            throw Problem.invalid("the context " + Problem.quote(url.toString())
                    + " is not fetched; save a copy, and name it with --context " + Problem.quote(url + "=FILE"));
        }
        try (InputStream in = Files.newInputStream(Path.of(copy))) {
            JsonDocument document = JsonDocument.of(
                    new ByteArrayInputStream(JsonInput.parse(in, limits).bytes()));
            document.setDocumentUrl(url);
            return document;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Named graphs are merged into one. */
    @Override
    public RdfQuadConsumer quad(
            String subject,
            String predicate,
            String object,
            @Nullable String datatype,
            @Nullable String language,
            @Nullable String direction,
            @Nullable String graph) {
        String property = splitter.propertyOf(predicate);
        if (datatype == null) {
            grouper.link(node(subject), property, node(object));
        } else {
            grouper.literal(
                    node(subject), property, object.replace(BLANK_NODE_PREFIX, "_:"), datatype, language, direction);
        }
        progress.run();
        return this;
    }

    private String node(String name) {
        return name.startsWith(BLANK_NODE_PREFIX)
                ? "_:n-" + name.substring(BLANK_NODE_PREFIX.length())
                : name.startsWith("_:") ? "_:" + batches + "-" + name.substring(2) : name;
    }

    /**
     * Reports the terms that JSON-LD drops because the context does not define them. Titanium only logs those, to a
     * logger that all threads share.
     */
    private static final class WarningHandler extends Handler {
        private final Set<String> reported = new HashSet<>();
        private final Thread reader = Thread.currentThread();
        private final Consumer<String> notes;

        WarningHandler(Consumer<String> notes) {
            this.notes = notes;
        }

        @Override
        public void publish(LogRecord record) {
            if (!Thread.currentThread().equals(reader)) {
                return;
            }
            String message = record.getParameters() == null
                    ? record.getMessage()
                    : MessageFormat.format(record.getMessage(), record.getParameters());
            if (reported.size() < MAX_WARNINGS && reported.add(message)) {
                notes.accept("Left out, as JSON-LD requires: " + message);
            }
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    }
}
