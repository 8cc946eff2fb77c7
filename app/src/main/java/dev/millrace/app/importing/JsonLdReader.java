package dev.millrace.app.importing;

import com.apicatalog.jsonld.JsonLd;
import com.apicatalog.jsonld.JsonLdError;
import com.apicatalog.jsonld.JsonLdOptions;
import com.apicatalog.jsonld.document.Document;
import com.apicatalog.jsonld.document.JsonDocument;
import com.apicatalog.jsonld.uri.UriValidationPolicy;
import com.apicatalog.rdf.api.RdfQuadConsumer;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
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
import java.util.logging.LogRecord;
import org.jspecify.annotations.Nullable;

/**
 * Reads JSON-LD with Titanium, which takes whole documents. So that memory stays bounded, the nodes of an outer array or
 * {@code @graph} are given to it a few at a time, and their blank node labels are disguised as URIs to outlast that.
 */
final class JsonLdReader implements RdfQuadConsumer {
    private static final String DISGUISE = "urn:x-millrace-blank:";
    private static final int PIECE_BYTES = 256 << 10;
    private static final int MOST_WARNINGS = 10;
    private static final java.util.logging.Logger TITANIUM_LOG = java.util.logging.Logger.getLogger("com.apicatalog");

    private final TripleGroups groups;
    private final Runnable progress;
    private final JsonLdOptions options = new JsonLdOptions((url, unused) -> context(url));
    private final Map<String, String> contexts = new HashMap<>();
    private final JsonOutput nodes = new JsonOutput();
    private long pieces;

    JsonLdReader(String base, List<String> copies, TripleGroups groups, Runnable progress) {
        this.groups = groups;
        this.progress = progress;
        options.setBase(URI.create(base));
        options.setUndefinedTermsPolicy(JsonLdOptions.ProcessingPolicy.Warn);
        options.setUriValidation(UriValidationPolicy.SchemeOnly);
        for (String copy : copies) {
            int equals = copy.lastIndexOf('=');
            if (equals < 1) {
                throw Problem.invalid("--context takes URL=FILE, not " + Problem.quote(copy));
            }
            contexts.put(copy.substring(0, equals).replaceAll("/$", ""), copy.substring(equals + 1));
        }
    }

    void read(InputFile file, Consumer<String> notes) {
        TITANIUM_LOG.setUseParentHandlers(false);
        TITANIUM_LOG.addHandler(new Warnings(notes));
        // A context may follow the graph that it governs, so one reading runs an object ahead of the other.
        try (JsonInput ahead = file.json();
                JsonInput input = file.json()) {
            while (input.next() && ahead.next()) {
                if (input.atObject()) {
                    object(JsonRows.outline(ahead), input);
                } else {
                    ahead.skip();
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
        (nodes.size() > 0 ? nodes.raw(',') : nodes).value(disguised(node));
        if (nodes.size() > PIECE_BYTES) {
            flush(context);
        }
    }

    private static Json disguised(Json json) {
        if (json instanceof Json.Text text && text.value().startsWith("_:")) {
            return new Json.Text(DISGUISE + text.value().substring(2));
        } else if (json instanceof Json.Array array) {
            return new Json.Array(
                    array.items().stream().map(JsonLdReader::disguised).toList());
        } else if (json instanceof Json.Obj object) {
            return new Json.Obj(object.members().stream()
                    .map(member -> member.name().equals("@context")
                            ? member
                            : new Json.Member(member.name(), disguised(member.value())))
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
        nodes.clear();
        pieces++;
        try {
            JsonLd.toRdf(JsonDocument.of(new ByteArrayInputStream(document)))
                    .options(options)
                    .provide(this);
        } catch (JsonLdError e) {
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
            JsonDocument document = JsonDocument.of(new ByteArrayInputStream(
                    JsonInput.parse(in, EntityCheck.LIMITS).bytes()));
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
        if (datatype == null) {
            groups.link(node(subject), predicate, node(object));
        } else {
            groups.literal(node(subject), predicate, object.replace(DISGUISE, "_:"), datatype, language, direction);
        }
        progress.run();
        return this;
    }

    private String node(String name) {
        return name.startsWith(DISGUISE)
                ? "_:n-" + name.substring(DISGUISE.length())
                : name.startsWith("_:") ? "_:" + pieces + "-" + name.substring(2) : name;
    }

    /** JSON-LD drops what its context does not define, which the user should hear of. */
    private static final class Warnings extends java.util.logging.Handler {
        private final Set<String> said = new HashSet<>();
        private final Consumer<String> notes;

        Warnings(Consumer<String> notes) {
            this.notes = notes;
        }

        @Override
        public void publish(LogRecord record) {
            String message = record.getParameters() == null
                    ? record.getMessage()
                    : MessageFormat.format(record.getMessage(), record.getParameters());
            if (said.size() < MOST_WARNINGS && said.add(message)) {
                notes.accept("Left out, as JSON-LD requires: " + message);
            }
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    }
}
