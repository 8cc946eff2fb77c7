package dev.millrace.ingest.routes;

import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Storing and deleting the entities of one dataset. */
public final class EntityWriteRoutes {
    private static final String SYNC_HEADER_PREFIX = "universal-data-api-full-sync-";
    private static final String WOD_PATH = "/stores/{store}/datasets/{dataset}/entities";
    private static final int MAX_SYNC_ID_LENGTH = 256;

    private final WriteService writes;

    private final PeerLinks peers;

    public EntityWriteRoutes(WriteService writes, PeerLinks peers) {
        this.peers = peers;
        this.writes = writes;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .POST(WOD_PATH, handlers.blocking(call -> store(call, Dialect.WOD)))
                .DELETE(WOD_PATH, handlers.blocking(this::deleteAll))
                .add(UdaPaths.onEveryStore(RouterFunctions.route()
                        .POST("/datasets/{dataset}/entities", handlers.blocking(call -> store(call, Dialect.UDA)))
                        .build()))
                .build();
    }

    private Reply store(RequestContext call, Dialect dialect) {
        Dataset dataset = call.dataset(Action.WRITE);
        Store store = call.store();
        boolean start = call.headerFlag(SYNC_HEADER_PREFIX + "start");
        boolean end = call.headerFlag(SYNC_HEADER_PREFIX + "end");
        String header = call.header(SYNC_HEADER_PREFIX + "id");
        String syncId = header == null || header.isEmpty() ? null : header;
        if (syncId == null ? start || end : syncId.length() > MAX_SYNC_ID_LENGTH) {
            throw Problem.invalid("a full sync needs the header " + SYNC_HEADER_PREFIX + "id, of 1 to "
                    + MAX_SYNC_ID_LENGTH + " characters");
        }
        EntityBodyParser.refuseIgnored(call, name -> name.matches("(?i)" + SYNC_HEADER_PREFIX + "(id|start|end)"));
        if (!call.parameters("dataset").stream().allMatch(dataset.name()::equals)) {
            call.refuse("a write, whose dataset is in its path", "dataset");
        }
        if (end) {
            call.allowOnly("exact");
        }
        PeerHeader sender = PeerHeader.parse(call.header(PeerHeader.NAME));
        PeerWrite peer =
                sender == null ? null : new PeerWrite(sender, peers.describe(store, dataset, sender.get("address")));
        if (peer != null && !peer.isExpected()) {
            return peer.refusal();
        } else if (peer != null && !call.hasBody()) {
            return peer.answer(Reply.json(WriteResult.NONE.json()));
        }
        try (WriteBatch batch = writes.batch(store).requireDataset(dataset)) {
            if (syncId != null) {
                batch.fullSync(dataset, syncId, start, end).maxDeleted(maxDeleted(call));
            }
            if (peer != null) {
                peer.read(call, dataset, batch);
                return peer.answer(Reply.json(batch.commit().json()));
            }
            // Only a start or an end may omit the body. Both in one empty request would clear the dataset by accident.
            if (call.hasBody() || start == end) {
                EntityBodyParser.reader(call, dialect, call.context(store), dataset, batch)
                        .readDocument(call.entities());
            }
            return Reply.json(batch.commit().json());
        }
    }

    private static @Nullable Double maxDeleted(RequestContext call) {
        return DeletionLimit.parse(DeletionLimit.HEADER, call.header(DeletionLimit.HEADER));
    }

    private Reply deleteAll(RequestContext call) {
        Dataset dataset = call.dataset(Action.WRITE);
        call.refuseConditions();

        try (WriteBatch batch = writes.batch(call.store())) {
            return Reply.json(batch.clear(dataset, "").commit().json());
        }
    }
}
