package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.write.Writes;
import dev.millrace.ldp.resource.Addresses;
import dev.millrace.ldp.resource.Editor;
import dev.millrace.ldp.resource.LdpIndexer;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.query.read.Reads;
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

    private final Directory directory;
    private final Reading reading;
    private final Writing writing;

    public LdpRoutes(
            Catalogue catalogue,
            Watermarks watermarks,
            Reads reads,
            Writes writes,
            Addresses addresses,
            boolean mergingPatches) {
        Spaces spaces = new Spaces(watermarks, reads, addresses);
        this.directory = new Directory(catalogue, addresses);
        this.reading = new Reading(spaces);
        this.writing = new Writing(spaces, new Editor(writes, addresses), mergingPatches);
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(LdpIndexer.PATH + CONSTRAINTS, handlers.anonymous(call -> constraints()))
                .GET("/ldp", handlers.blocking(directory::stores))
                .OPTIONS("/ldp", handlers.blocking(directory::stores))
                .GET("/ldp/{store}", handlers.blocking(directory::datasets))
                .OPTIONS("/ldp/{store}", handlers.blocking(directory::datasets))
                .GET(RESOURCE, handlers.blocking(reading::get))
                .OPTIONS(RESOURCE, handlers.blocking(reading::options))
                .route(
                        RequestPredicates.method(HttpMethod.valueOf("QUERY")).and(RequestPredicates.path(RESOURCE)),
                        handlers.blocking(reading::query))
                .POST(RESOURCE, handlers.blocking(writing::post))
                .PUT(RESOURCE, handlers.blocking(writing::put))
                .PATCH(RESOURCE, handlers.blocking(writing::patch))
                .DELETE(RESOURCE, handlers.blocking(writing::delete))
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
