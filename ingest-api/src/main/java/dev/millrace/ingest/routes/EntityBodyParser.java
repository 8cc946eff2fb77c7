package dev.millrace.ingest.routes;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import dev.millrace.web.http.RequestContext;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.concurrent.Semaphore;

/** Parses the entities of a request into a batch. Only a few large bodies are parsed at once, to bound memory. */
final class EntityBodyParser {
    private static final long LARGE_BODY_BYTES = 512 << 10;
    private static final Semaphore LARGE_BODY_PERMITS =
            new Semaphore(Math.max(2, Runtime.getRuntime().availableProcessors()), true);

    private EntityBodyParser() {}

    static void withPermit(RequestContext call, Runnable parse) {
        int permits = call.bodyLength() > (gzipped(call) ? LARGE_BODY_BYTES / 100 : LARGE_BODY_BYTES) ? 1 : 0;
        if (permits > 0) {
            LARGE_BODY_PERMITS.acquireUninterruptibly();
        }
        try {
            parse.run();
        } finally {
            LARGE_BODY_PERMITS.release(permits);
        }
    }

    private static boolean gzipped(RequestContext call) {
        try (InputStream body = call.body()) {
            return body.read() == 0x1F;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static EntityReader reader(
            RequestContext call, Dialect dialect, Context context, Dataset dataset, WriteBatch batch) {
        boolean ignoreEtags = call.headerFlag("x-wod-ignoreetags");
        return new EntityReader(
                dialect,
                context,
                (entity, etag) -> batch.put(
                        dataset,
                        entity,
                        etag == null || ignoreEtags ? EntityChange.ANY : Part.version(etag, dataset.id())));
    }

    static JsonInput body(RequestContext call) {
        return JsonInput.whole(call.body(), call.bodyLength(), call.limits());
    }
}
