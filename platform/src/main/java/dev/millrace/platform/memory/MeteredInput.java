package dev.millrace.platform.memory;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Context;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.atomic.AtomicLong;

/** Opens parsers of untrusted input that charge this thread's {@link MemoryLease}. */
public final class MeteredInput {
    /** A document goes through several more trees than an entity, as it is normalised and converted. */
    public static final int DOCUMENT_COPIES = 3;

    private MeteredInput() {}

    /** For a stream of entities, each of which is done with before the next is read. */
    public static JsonInput entities(InputStream in, Limits limits) {
        return new JsonInput(in, limits, (bytes, values) -> MemoryLease.useForEntity(Footprint.ofJson(bytes, values)));
    }

    /** Short names can make an entity far larger than its text, and declarations stay until the document ends. */
    public static Context entities(Context context) {
        return context.onExpansion(chars -> MemoryLease.useForEntity(Footprint.ofJson(chars, 0)))
                .onDeclaration(chars -> MemoryLease.hold(chars > 0 ? Footprint.OBJECT_BYTES + 2 * chars : 2 * chars));
    }

    /** Reads a document that is one JSON value. */
    public static Json document(InputStream in, Limits limits) {
        AtomicLong charged = new AtomicLong();
        return JsonInput.parse(in, limits, (bytes, values) -> {
            long total = Footprint.ofJson(bytes, DOCUMENT_COPIES * values);
            MemoryLease.hold(Math.max(0, total - charged.getAndAccumulate(total, Math::max)));
        });
    }

    /** A stream whose every byte is charged {@code copies} times. */
    public static InputStream stream(InputStream in, int copies) {
        return new FilterInputStream(in) {
            @Override
            public int read() throws IOException {
                MemoryLease.hold(copies);
                return in.read();
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                int count = in.read(into, offset, length);
                MemoryLease.hold((long) copies * Math.max(count, 0));
                return count;
            }
        };
    }
}
