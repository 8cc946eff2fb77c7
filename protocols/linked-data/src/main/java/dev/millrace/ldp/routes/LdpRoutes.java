package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.submit.WriteService;
import dev.millrace.ldp.resource.LdpAddresses;
import dev.millrace.ldp.resource.LdpIndexer;
import dev.millrace.ldp.resource.LdpResourceWriter;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.query.read.ReadService;
import dev.millrace.web.http.Reply;
import dev.millrace.web.routing.Handlers;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.springframework.http.HttpMethod;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The routes under {@code /ldp/}. */
public final class LdpRoutes {
    /** No store's name starts with an at sign. */
    static final String CONSTRAINTS = "@constraints";

    private static final String RESOURCE = "/ldp/{store}/{dataset}/{*path}";

    private final CatalogueContainerHandler catalogueHandler;
    private final LdpReadHandler readHandler;
    private final LdpWriteHandler writeHandler;

    public LdpRoutes(
            Catalogue catalogue,
            Watermarks watermarks,
            ReadService reads,
            WriteService writes,
            LdpAddresses addresses,
            boolean mergePatches) {
        ResourceTreeFactory trees = new ResourceTreeFactory(watermarks, reads, addresses);
        this.catalogueHandler = new CatalogueContainerHandler(catalogue, addresses);
        this.readHandler = new LdpReadHandler(trees);
        this.writeHandler = new LdpWriteHandler(trees, new LdpResourceWriter(writes, addresses), mergePatches);
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(LdpIndexer.PATH + CONSTRAINTS, handlers.anonymous(call -> constraints()))
                .GET("/ldp", handlers.blocking(catalogueHandler::stores))
                .OPTIONS("/ldp", handlers.blocking(catalogueHandler::stores))
                .GET("/ldp/{store}", handlers.blocking(catalogueHandler::datasets))
                .OPTIONS("/ldp/{store}", handlers.blocking(catalogueHandler::datasets))
                .GET(RESOURCE, handlers.blocking(readHandler::get))
                .OPTIONS(RESOURCE, handlers.blocking(readHandler::options))
                .route(
                        RequestPredicates.method(HttpMethod.valueOf("QUERY")).and(RequestPredicates.path(RESOURCE)),
                        handlers.blocking(readHandler::query))
                .POST(RESOURCE, handlers.blocking(writeHandler::post))
                .PUT(RESOURCE, handlers.blocking(writeHandler::put))
                .PATCH(RESOURCE, handlers.blocking(writeHandler::patch))
                .DELETE(RESOURCE, handlers.blocking(writeHandler::delete))
                .build();
    }

    private static Reply constraints() {
        try (InputStream page = requireNonNull(LdpRoutes.class.getResourceAsStream("constraints.txt"))) {
            return Reply.bytes("text/plain; charset=utf-8", page.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
