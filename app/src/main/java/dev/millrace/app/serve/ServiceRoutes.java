package dev.millrace.app.serve;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.millrace.app.console.ConsoleRoutes;
import dev.millrace.platform.Settings;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.Routes;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The routes about the service itself. */
final class ServiceRoutes {
    private final Settings settings;
    private final Supplier<@Nullable String> awaited;

    ServiceRoutes(Settings settings, Supplier<@Nullable String> awaited) {
        this.settings = settings;
        this.awaited = awaited;
    }

    void addTo(Routes routes) {
        routes.open("GET", "/", this::root)
                .open("GET", "/health", this::health)
                .open("GET", "/openapi.json", call -> Reply.bytes(Reply.JSON, Description.JSON));
    }

    private Reply root(Call call) {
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

    private Reply health(Call call) {
        String waiting = awaited.get();
        if (waiting != null) {
            throw Problem.unavailable("this node is waiting for " + waiting);
        }
        return Reply.bytes("text/plain", "UP".getBytes(US_ASCII));
    }

    /** The OpenAPI document, converted when it is first asked for. */
    private static final class Description {
        static final byte[] JSON = convert();

        private static byte[] convert() {
            try (InputStream yaml =
                    requireNonNull(Json.class.getResourceAsStream("/dev/millrace/schemas/openapi.yaml"))) {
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
