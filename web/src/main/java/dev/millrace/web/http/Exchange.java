package dev.millrace.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.web.access.Caller;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import org.springframework.http.server.reactive.ServerHttpRequest;

/** What is known of one request on its way through the router, and the lines that the logs keep of it. */
final class Exchange {
    static final String ID_HEADER = "X-Request-ID";

    private static final String LOGGED_ID = "requestId";
    private static final Pattern ID = Pattern.compile("[\\w.:/+=@-]{1,128}");
    private static final Set<String> SAFE = Set.of("GET", "HEAD", "OPTIONS", "QUERY");
    private static final Logger AUDIT = LoggerFactory.getLogger("audit");
    private static final Logger REQUESTS = LoggerFactory.getLogger("requests");

    final ServerHttpRequest request;
    final String id;
    final String path;
    final String query;
    final long began = System.nanoTime();
    Routes.@Nullable Route route;
    Caller caller = Caller.NOBODY;

    /** Whether a node that is stopping still waits for this request. */
    final AtomicBoolean awaited = new AtomicBoolean();

    Exchange(ServerHttpRequest request, String path, String query) {
        this.request = request;
        this.path = path;
        this.query = query;
        String given = request.getHeaders().getFirst(ID_HEADER);
        this.id = given != null && ID.matcher(given).matches()
                ? given
                : HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
    }

    String method() {
        return request.getMethod().name();
    }

    static String remoteAddress(ServerHttpRequest request) {
        InetSocketAddress remote = request.getRemoteAddress();
        return remote == null ? "" : remote.getHostString();
    }

    /** Does the work with the request's id on whatever it logs. */
    <T> T logging(Supplier<T> work) {
        MDC.put(LOGGED_ID, id);
        try {
            return work.get();
        } finally {
            MDC.remove(LOGGED_ID);
        }
    }

    /** Records a request that needed the grant admin to change something, or that its handler marked. */
    void audit(int status, List<Json.Member> details) {
        List<String> managed = caller instanceof Permits permits ? permits.managed() : List.of();
        if (!details.isEmpty() || (!managed.isEmpty() && !SAFE.contains(method()))) {
            Json entry = Json.object(
                    "time",
                    Instant.now(),
                    "caller",
                    caller.name(),
                    "address",
                    remoteAddress(request),
                    "method",
                    method(),
                    "path",
                    path,
                    "status",
                    status,
                    "resources",
                    managed,
                    "requestId",
                    id,
                    "details",
                    details.isEmpty() ? null : new Json.Obj(details));
            AUDIT.info("{}", new String(entry.bytes(), UTF_8));
        }
    }

    /** The query is left out, as it may hold the ids of entities. */
    void log(int status, long nanos) {
        if (REQUESTS.isInfoEnabled()) {
            logging(() -> {
                REQUESTS.atInfo()
                        .addKeyValue("method", method())
                        .addKeyValue("path", path)
                        .addKeyValue("status", status)
                        .addKeyValue("micros", nanos / 1_000)
                        .addKeyValue("caller", caller.name())
                        .addKeyValue("address", remoteAddress(request))
                        .log("{} {} {} {} ms {}", method(), path, status, nanos / 1_000_000, caller.name());
                return this;
            });
        }
    }
}
