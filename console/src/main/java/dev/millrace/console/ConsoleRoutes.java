package dev.millrace.console;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.views.SubjectShard.EntityCounts;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.util.DigestUtils;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Serves the console's static files, which hold no data and need no token, and the dataset counts that it polls. */
public final class ConsoleRoutes {
    /** Allows only the hub's own files. Trusted Types without a policy stop any string from becoming markup. */
    private static final String CONTENT_SECURITY_POLICY = String.join(
            "; ",
            "default-src 'none'",
            "script-src 'self'",
            "style-src 'self'",
            "img-src 'self'",
            "connect-src 'self'",
            "base-uri 'none'",
            "form-action 'none'",
            "frame-ancestors 'none'",
            "require-trusted-types-for 'script'",
            "trusted-types 'none'");

    private static final Pattern FILE_NAME = Pattern.compile("(?:[a-z]+/)?[a-z-]+\\.(html|js|css|svg)");
    private static final Map<String, String> MEDIA_TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "svg", "image/svg+xml");

    private final ReadService reads;

    ConsoleRoutes(ReadService reads) {
        this.reads = reads;
    }

    RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET("/console/{*file}", handlers.anonymous(ConsoleRoutes::file))
                .GET("/stores/{store}/statistics", handlers.blocking(this::statistics))
                .build();
    }

    /** Redirects from the root or from {@code /console}. The location is relative, so a proxy's path prefix is kept. */
    public static Reply redirect() {
        return Reply.empty(302).header("Location", "console/");
    }

    private static Reply file(RequestContext call) {
        if (call.rawPath().equals("/console")) {
            return redirect();
        }
        String name = call.path("file").isEmpty() ? "index.html" : call.path("file");
        Matcher file = FILE_NAME.matcher(name);
        try (InputStream in = file.matches() ? ConsoleRoutes.class.getResourceAsStream("/console/" + name) : null) {
            if (in == null) {
                throw Problem.notFound("the console has no file " + Problem.quote(name));
            }
            byte[] bytes = in.readAllBytes();
            String etag = '"' + DigestUtils.md5DigestAsHex(bytes) + '"';
            Reply reply = etag.equals(call.header("If-None-Match"))
                    ? Reply.empty(304)
                    : Reply.bytes(requireNonNull(MEDIA_TYPES.get(file.group(1))), bytes);
            return reply.header("ETag", etag)
                    .header("Cache-Control", "no-cache")
                    .header("Content-Security-Policy", CONTENT_SECURITY_POLICY)
                    .header("Referrer-Policy", "no-referrer");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Reply statistics(RequestContext call) {
        Store store = call.store();
        List<Dataset> datasets = call.readable(store);
        Map<Long, EntityCounts> counts = reads.counts(call.scope(List.of(store), List.of()));
        return Reply.json(datasets.stream()
                .map(dataset -> describe(dataset, counts.getOrDefault(dataset.id(), EntityCounts.NONE)))
                .toList());
    }

    private static Json describe(Dataset dataset, EntityCounts counts) {
        return Json.object(
                "name", dataset.name(),
                "entities", counts.entities(),
                "changes", counts.changes(),
                "lastChange", counts.lastRecorded() > 0 ? Instant.EPOCH.plusNanos(counts.lastRecorded()) : null);
    }
}
