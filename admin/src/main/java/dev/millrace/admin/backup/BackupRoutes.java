package dev.millrace.admin.backup;

import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.BlockingHandler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The routes of backup and restore. An archive is uploaded in parts, so the limit on a request's size does not apply to it. */
public final class BackupRoutes {
    private static final long MAX_PART_BYTES = 8 << 20;

    private final BackupService backups;
    private final Placement<RestoreHost> restoreHost;
    private final SpoolFactory spools;
    private final long partBytes;

    public BackupRoutes(BackupService backups, Placement<RestoreHost> restoreHost, SpoolFactory spools, Limits limits) {
        this.backups = backups;
        this.restoreHost = restoreHost;
        this.spools = spools;
        this.partBytes = Math.min(MAX_PART_BYTES, limits.requestBytes());
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET("/backup", handlers.blocking(hubAdmin(this::backup)))
                .POST("/restores", handlers.blocking(hubAdmin(call -> open())))
                .PUT("/restores/{restore}", handlers.blocking(hubAdmin(this::append)))
                .POST("/restores/{restore}", handlers.blocking(hubAdmin(this::start)))
                .GET("/restores/{restore}", handlers.blocking(hubAdmin(this::progress)))
                .build();
    }

    private static BlockingHandler hubAdmin(BlockingHandler handler) {
        return call -> {
            call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
            return handler.handle(call);
        };
    }

    private Reply backup(RequestContext call) {
        call.refuse("a backup", "stores", "dataset", "datasets", "since", "at");
        List<String> names = call.parameters("store");
        List<Store> stores = backups.selectStores(names);
        call.audit("stores", stores.stream().map(Store::name).toList());
        return Reply.written("application/gzip", backups.start(stores, names.isEmpty()))
                .header("Content-Disposition", "attachment; filename=\"millrace.ndjson.gz\"")
                .header("Cache-Control", "no-store");
    }

    private Reply open() {
        String id = UUID.randomUUID().toString();
        return callHost(id, host -> host.open(id)).status(201).header("Location", "/restores/" + id);
    }

    private Reply append(RequestContext call) {
        String id = call.path("restore");
        long offset = call.integer("offset", 0);
        try (Spool part = spools.create();
                InputStream body = call.unmeteredBody()) {
            body.transferTo(part);
            return callHost(id, host -> host.append(id, offset, part));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Reply start(RequestContext call) {
        call.allowOnly("replace");
        call.refuseBody();
        String id = call.path("restore");
        return callHost(id, host -> host.start(id, call.flag("replace")));
    }

    private Reply progress(RequestContext call) {
        String id = call.path("restore");
        return callHost(id, host -> host.progress(id));
    }

    private Reply callHost(String id, Function<RestoreHost, RestoreHost.RestoreProgress> operation) {
        RestoreHost.RestoreProgress progress = restoreHost.read(RestoreHost.PARTITION, operation);
        return Reply.json(Json.object(
                "id", id,
                "status", progress.status(),
                "partBytes", partBytes,
                "bytes", progress.bytes(),
                "stores", progress.stores(),
                "datasets", progress.datasets(),
                "jobs", progress.jobs(),
                "versions", progress.versions(),
                "loaded", progress.loaded(),
                "message", progress.message().isEmpty() ? null : progress.message()));
    }
}
