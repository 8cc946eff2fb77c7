package dev.millrace.admin.backup;

import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.json.Json;
import dev.millrace.sync.log.Chunks;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Handler;
import dev.millrace.web.http.Reply;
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

/** Taking a backup, and uploading one in parts, so that no limit on a request bounds it. */
public final class BackupRoutes {
    private static final long PART_BYTES = 8 << 20;

    private final Platform platform;
    private final Chunks chunks;
    private final Writes writes;
    private final Placement<RestoreHost> host;

    public BackupRoutes(Platform platform, Chunks chunks, Writes writes) {
        this.platform = platform;
        this.chunks = chunks;
        this.writes = writes;
        this.host = RestoreHost.placement(platform);
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET("/backup", handlers.blocking(admin(this::backup)))
                .POST("/restores", handlers.blocking(admin(call -> {
                    String id = UUID.randomUUID().toString();
                    return ask(id, node -> node.open(id)).status(201).header("Location", "/restores/" + id);
                })))
                .PUT("/restores/{restore}", handlers.blocking(admin(this::append)))
                .POST(
                        "/restores/{restore}",
                        handlers.blocking(admin(call -> ask(
                                call.path("restore"), node -> node.start(call.path("restore"), call.flag("replace"))))))
                .GET(
                        "/restores/{restore}",
                        handlers.blocking(
                                admin(call -> ask(call.path("restore"), node -> node.progress(call.path("restore"))))))
                .build();
    }

    private static Handler admin(Handler handler) {
        return call -> {
            call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
            return handler.handle(call);
        };
    }

    private Reply backup(Call call) {
        Stores all = platform.catalogue().stores();
        List<String> named = call.parameters("store");
        List<Store> stores = (named.isEmpty()
                        ? all.all().stream()
                        : named.stream().distinct().map(all::get))
                .filter(store -> !store.name().startsWith(Contents.STAGING))
                .toList();
        call.audit("stores", stores.stream().map(Store::name).toList());
        return Reply.written(
                        "application/gzip",
                        new ArchiveWriter(new Snapshot(platform, chunks, writes, stores, named.isEmpty())))
                .header("Content-Disposition", "attachment; filename=\"millrace.ndjson.gz\"")
                .header("Cache-Control", "no-store");
    }

    private Reply append(Call call) {
        String id = call.path("restore");
        long offset = call.integer("offset", 0);
        try (Spool part = platform.spools().create();
                InputStream body = call.body()) {
            body.transferTo(part);
            return ask(id, node -> node.append(id, offset, part));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Reply ask(String id, Function<RestoreHost, RestoreHost.Progress> question) {
        RestoreHost.Progress progress = host.read(0, question);
        return Reply.json(Json.object(
                "id", id,
                "status", progress.status(),
                "partBytes", Math.min(PART_BYTES, platform.settings().limits().requestBytes()),
                "bytes", progress.bytes(),
                "stores", progress.stores(),
                "datasets", progress.datasets(),
                "jobs", progress.jobs(),
                "versions", progress.versions(),
                "loaded", progress.loaded(),
                "message", progress.message().isEmpty() ? null : progress.message()));
    }
}
