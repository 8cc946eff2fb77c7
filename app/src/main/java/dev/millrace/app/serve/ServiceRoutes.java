package dev.millrace.app.serve;

import static java.util.Objects.requireNonNull;

import dev.millrace.console.ConsoleRoutes;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.schemas.json.Json;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The routes about the service itself. */
final class ServiceRoutes {
    private final NodeSettings settings;

    ServiceRoutes(NodeSettings settings) {
        this.settings = settings;
    }

    RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET("/", handlers.anonymous(this::root))
                .GET("/openapi.json", handlers.anonymous(call -> Reply.bytes(Reply.JSON, Description.JSON)))
                .build();
    }

    private Reply root(RequestContext call) {
        boolean browser = call.negotiate(Reply.JSON, "text/html").equals("text/html");
        return (browser ? ConsoleRoutes.redirect() : identity()).header("Vary", "Accept");
    }

    private Reply identity() {
        return Reply.json(Json.object(
                "name",
                "Millrace",
                "location",
                settings.publicUrl(),
                "openapi",
                settings.publicUrl() + "/openapi.json"));
    }

    /** The OpenAPI document, converted when it is first asked for. */
    private static final class Description {
        static final byte[] JSON = convert();

        private static byte[] convert() {
            try (InputStream yaml = requireNonNull(ServiceRoutes.class.getResourceAsStream("/openapi.yaml"))) {
                var options = new org.yaml.snakeyaml.LoaderOptions();
                options.setAllowDuplicateKeys(false);
                options.setMaxAliasesForCollections(Integer.MAX_VALUE);
                return Json.of(new org.yaml.snakeyaml.Yaml(options).<Map<String, Object>>load(yaml))
                        .bytes();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
