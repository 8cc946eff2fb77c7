package dev.millrace.web.routing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.web.http.RequestState;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Records each request that needed the grant admin to change something, or that its handler marked. */
final class AuditLog {
    private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS", "QUERY");
    private static final Logger LOG = LoggerFactory.getLogger("audit");

    private final Clock clock;

    AuditLog(Clock clock) {
        this.clock = clock;
    }

    void record(RequestState request, int status, List<Json.Member> details) {
        List<String> managed = request.caller() instanceof GrantTracker grants ? grants.administered() : List.of();
        if (!details.isEmpty() || (!managed.isEmpty() && !SAFE_METHODS.contains(request.method()))) {
            Json entry = Json.object(
                    "time",
                    clock.instant(),
                    "caller",
                    request.caller().name(),
                    "address",
                    request.remoteAddress(),
                    "method",
                    request.method(),
                    "path",
                    request.rawPath(),
                    "status",
                    status,
                    "resources",
                    managed,
                    "requestId",
                    request.id(),
                    "details",
                    details.isEmpty() ? null : new Json.Obj(details));
            LOG.info("{}", new String(entry.bytes(), UTF_8));
        }
    }
}
