package dev.millrace.ingest.routes;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import dev.millrace.web.http.RequestContext;

/** Parses the entities of a request into a batch. */
final class EntityBodyParser {
    private EntityBodyParser() {}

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
}
