package dev.millrace.schemas.json;

import java.io.InputStream;
import tools.jackson.core.JsonParser;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.io.IOContext;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.json.JsonFactoryBuilder;
import tools.jackson.core.json.UTF8StreamJsonParser;
import tools.jackson.core.sym.ByteQuadsCanonicalizer;

/**
 * Creates Jackson's UTF-8 parser without its table of member names. That table keeps thousands of names of any length, for as
 * long as a document is read and then in the factory, so a sender could fill the heap with them. Switching it off by the
 * feature alone would select a parser that gives no byte offsets.
 */
final class UncachedNamesFactory extends JsonFactory {
    private static final long serialVersionUID = 1L;
    private static final ByteQuadsCanonicalizer NO_NAMES =
            ByteQuadsCanonicalizer.createRoot().makeChildOrPlaceholder(0);

    UncachedNamesFactory(JsonFactoryBuilder settings) {
        super(settings);
    }

    @Override
    protected JsonParser _createParser(ObjectReadContext context, IOContext io, InputStream in) {
        return new UTF8StreamJsonParser(
                context,
                io,
                _streamReadFeatures,
                _formatReadFeatures,
                in,
                NO_NAMES,
                io.allocReadIOBuffer(),
                0,
                0,
                0,
                true);
    }

    @Override
    protected JsonParser _createParser(ObjectReadContext context, IOContext io, byte[] utf8, int offset, int length) {
        return new UTF8StreamJsonParser(
                context,
                io,
                _streamReadFeatures,
                _formatReadFeatures,
                null,
                NO_NAMES,
                utf8,
                offset,
                offset + length,
                0,
                false);
    }
}
