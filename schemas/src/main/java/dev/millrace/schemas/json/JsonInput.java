package dev.millrace.schemas.json;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.JacksonIOException;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;

/**
 * Reads a JSON document of any size. The caller steps through the outer arrays and objects, and reads each inner value
 * whole, within the limits of one entity. Errors are {@link Problem}s with a line and a column.
 */
public final class JsonInput implements AutoCloseable {
    private static final Map<Integer, JsonFactory> FACTORIES = new ConcurrentHashMap<>();
    private static final int VALUES_PER_SIZE_CHECK = 64;

    private static final int MAX_IN_MEMORY_BYTES = 4 << 20;

    /**
     * A parser for the next values of an array.
     *
     * @deprecated {@link #offer} never calls it.
     */
    @Deprecated
    @FunctionalInterface
    public interface Shortcut {
        /**
         * Consumes any number of well-formed values, each with its leading comma, and returns the offset after the
         * last.
         */
        int read(byte[] utf8, int from);
    }

    /** Is told how far the value that is being read has grown, before the memory for it is taken. It may throw. */
    @FunctionalInterface
    public interface SizeListener {
        void grown(long bytes, long values);
    }

    /** Reports the growth of a value as the parser reads on, since one string can fill the whole limit. */
    private final class ReportingInput extends FilterInputStream {
        ReportingInput(InputStream in) {
            super(in);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int count = in.read(into, offset, length);
            position += Math.max(count, 0);
            listener.grown(Math.min(position - mark, 3L * limits.entityBytes()), values);
            return count;
        }
    }

    private final JsonParser parser;
    private final SizeListener listener;

    /** How many bytes the parser has been given, and how many it had when the current token or value began. */
    private long position;

    private long mark;

    private final Limits limits;
    private long valueStart;
    private int values;

    /** Reads any encoding that {@link TextInput} knows. */
    public JsonInput(InputStream in, Limits limits) {
        this(in, limits, (bytes, values) -> {});
    }

    /** The same, for a caller that must account for the memory that the values take. */
    public JsonInput(InputStream in, Limits limits, SizeListener listener) {
        this.limits = limits;
        this.listener = listener;
        this.parser =
                factory(limits).createParser(ObjectReadContext.empty(), new ReportingInput(TextInput.utf8(in, limits)));
    }

    private JsonInput(JsonParser parser, Limits limits) {
        this.listener = (bytes, values) -> {};
        this.parser = parser;
        this.limits = limits;
    }

    /**
     * Loads a document of at most 4 MiB into memory before parsing it, so that its encoding is validated first. A
     * larger one is streamed.
     */
    public static JsonInput whole(InputStream in, long length, Limits limits) {
        if (length > MAX_IN_MEMORY_BYTES) {
            return new JsonInput(in, limits);
        }
        InputStream text = TextInput.utf8(in, limits);
        try {
            byte[] start = new byte[(int) length + 1];
            int read = text.readNBytes(start, 0, start.length);
            if (read == start.length) {
                InputStream longer = new SequenceInputStream(new ByteArrayInputStream(start), text);
                return new JsonInput(factory(limits).createParser(ObjectReadContext.empty(), longer), limits);
            }
            text.close();
            return new JsonInput(factory(limits).createParser(ObjectReadContext.empty(), start, 0, read), limits);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Does nothing.
     *
     * @deprecated Read every value with {@link #next} and {@link #value}.
     */
    @Deprecated
    public void offer(Shortcut shortcut) {}

    private static JsonFactory factory(Limits limits) {
        return FACTORIES.computeIfAbsent(
                limits.entityBytes(),
                maxBytes -> new UncachedNamesFactory(JsonFactory.builder()
                        .streamReadConstraints(StreamReadConstraints.builder()
                                .maxNestingDepth(Limits.NONE.nesting() + 10)
                                .maxStringLength(maxBytes)
                                .maxNumberLength(maxBytes)
                                .maxNameLength(maxBytes)
                                .build())));
    }

    /** Reads a document that is one value. */
    public static Json parse(InputStream in, Limits limits) {
        return onlyValue(new JsonInput(in, limits));
    }

    /** The same, with a listener as for {@link #JsonInput(InputStream, Limits, SizeListener)}. */
    public static Json parse(InputStream in, Limits limits, SizeListener listener) {
        return onlyValue(new JsonInput(in, limits, listener));
    }

    /** Reads UTF-8 that this program wrote. */
    public static Json parse(byte[] trusted) {
        return onlyValue(
                new JsonInput(factory(Limits.NONE).createParser(ObjectReadContext.empty(), trusted), Limits.NONE));
    }

    private static Json onlyValue(JsonInput input) {
        try (input) {
            if (!input.next()) {
                throw Problem.invalid("the body is empty; JSON was expected");
            }
            Json value = input.value();
            input.end();
            return value;
        }
    }

    /** Moves to the next value. False at the end of the enclosing array or object, or of the document. */
    public boolean next() {
        try {
            mark = position;
            JsonToken token = parser.nextToken();
            if (token == JsonToken.PROPERTY_NAME) {
                token = parser.nextToken();
            }
            return token != null && !token.isStructEnd();
        } catch (JacksonException e) {
            throw malformed(e);
        }
    }

    /** Refuses anything after the value that has been read. */
    public void end() {
        if (next()) {
            throw Problem.invalid("unexpected text after the JSON value").at(place());
        }
    }

    /** The name of the member whose value is current. */
    public String name() {
        return parser.currentName();
    }

    public boolean atArray() {
        return parser.currentToken() == JsonToken.START_ARRAY;
    }

    public boolean atObject() {
        return parser.currentToken() == JsonToken.START_OBJECT;
    }

    public void skip() {
        try {
            for (int depth = parser.currentToken().isStructStart() ? 1 : 0; depth > 0; ) {
                mark = position;
                JsonToken token = parser.nextToken();
                depth += token.isStructStart() ? 1 : token.isStructEnd() ? -1 : 0;
            }
        } catch (StreamConstraintsException e) {
            throw limits.nestedTooDeep().at(place());
        } catch (JacksonException e) {
            throw malformed(e);
        }
    }

    /** Where the current value starts. */
    public Place position() {
        TokenStreamLocation location = parser.currentTokenLocation();
        return new Place(location.getLineNr(), location.getColumnNr());
    }

    /** A line and a column, both counted from 1. */
    public record Place(int line, int column) {
        @Override
        public String toString() {
            return "line " + line + ", column " + column;
        }
    }

    private String place() {
        return position().toString();
    }

    /** Reads the current value whole. */
    public Json value() {
        valueStart = parser.currentTokenLocation().getByteOffset();
        values = 0;
        try {

            Json value = read(parser.currentToken(), 1);
            checkSize();
            return value;
        } catch (JacksonException e) {
            throw malformed(e);
        }
    }

    private Json read(JsonToken token, int depth) {
        if (++values % VALUES_PER_SIZE_CHECK == 0) {
            checkSize();
        }
        if (depth > limits.nesting() && token.isStructStart()) {
            throw limits.nestedTooDeep().at(place());
        }
        return switch (token) {
            case START_OBJECT -> {
                List<Json.Member> members = new ArrayList<>();
                for (String name = parser.nextName(); name != null; name = parser.nextName()) {
                    members.add(new Json.Member(name, read(parser.nextToken(), depth + 1)));
                }
                yield new Json.Obj(members);
            }
            case START_ARRAY -> {
                List<Json> items = new ArrayList<>();
                for (JsonToken item = parser.nextToken(); item != JsonToken.END_ARRAY; item = parser.nextToken()) {
                    items.add(read(item, depth + 1));
                }
                yield new Json.Array(items);
            }
            case VALUE_STRING -> new Json.Text(text());
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> new Json.Number(text());
            case VALUE_TRUE -> Json.Word.TRUE;
            case VALUE_FALSE -> Json.Word.FALSE;
            default -> Json.Word.NULL;
        };
    }

    private String text() {
        String text = parser.getString();
        if (text.length() > 4096) {
            checkSize();
        }
        return text;
    }

    private void checkSize() {
        long bytes = parser.currentLocation().getByteOffset() - valueStart;
        if (bytes > limits.entityBytes()) {
            throw limits.entityTooLarge().at(place());
        } else if (values > limits.entityValues()) {
            throw limits.tooManyValues().at(place());
        }
        listener.grown(bytes, values);
    }

    private RuntimeException malformed(JacksonException e) {
        if (e.getCause() instanceof Problem problem) {
            return problem;
        } else if (e instanceof JacksonIOException io) {
            return new UncheckedIOException(io.getCause());
        } else if (e instanceof StreamConstraintsException) {
            return limits.entityTooLarge().at(place());
        }
        TokenStreamLocation location = requireNonNullElse(e.getLocation(), parser.currentLocation());
        // Jackson's message goes on to name its own options, which mean nothing to the sender.
        String cause = e.getOriginalMessage()
                .replaceAll("(?s)( \\(start marker| \\(for \\w+ starting|: enable `| \\(not recognized as one).*", "")
                .replaceAll("\\p{Cntrl}", " ");
        return Problem.invalid(
                "malformed JSON at " + new Place(location.getLineNr(), location.getColumnNr()) + ": " + cause);
    }

    @Override
    public void close() {
        parser.close();
    }
}
