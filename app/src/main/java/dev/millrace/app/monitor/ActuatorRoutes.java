package dev.millrace.app.monitor;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.millrace.platform.cluster.RpcProtocol;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.health.actuate.endpoint.HealthEndpoint;
import org.springframework.boot.health.contributor.Status;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.prometheus.PrometheusOutputFormat;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.prometheus.PrometheusScrapeEndpoint;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * Serves Actuator's health and Prometheus endpoints. They are ordinary routes, and not Actuator's own web mapping, because the
 * documented responses differ from that: they carry {@code message} and {@code Retry-After}, and ignore {@code Accept}.
 */
public final class ActuatorRoutes {
    public static final String LIVENESS = "/actuator/health/liveness";

    /** The paths that say whether to send requests here. */
    public static final Set<String> READINESS = Set.of("/health", "/actuator/health", "/actuator/health/readiness");

    private final HealthEndpoint health;
    private final Readiness readiness;
    private final PrometheusScrapeEndpoint prometheus;
    private final String nodeId;

    public ActuatorRoutes(
            HealthEndpoint health, Readiness readiness, PrometheusScrapeEndpoint prometheus, String nodeId) {
        this.health = health;
        this.readiness = readiness;
        this.prometheus = prometheus;
        this.nodeId = nodeId;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(LIVENESS, handlers.anonymous(call -> liveness()))
                .GET("/actuator/health/readiness", handlers.anonymous(call -> status(readiness.awaitedForTraffic())))
                .GET("/actuator/health", handlers.anonymous(call -> status(readiness.awaited())))
                .GET("/health", handlers.anonymous(call -> plainHealth()))
                .GET("/actuator/prometheus", handlers.local(this::scrape))
                .build();
    }

    public static Reply up() {
        return Reply.json(Json.object("status", Status.UP.getCode()));
    }

    public static Reply outOfService(String reason) {
        return Reply.json(Json.object("status", Status.OUT_OF_SERVICE.getCode(), "message", reason))
                .status(503)
                .header("Retry-After", "1");
    }

    private Reply liveness() {
        Status status = requireNonNull(health.healthForPath("liveness")).getStatus();
        return status.equals(Status.UP)
                ? up().header(RpcProtocol.NODE_HEADER, nodeId)
                : Reply.json(Json.object("status", status.getCode(), "message", status.getDescription()))
                        .status(503);
    }

    private static Reply status(@Nullable String awaited) {
        return awaited == null ? up() : outOfService("this node is waiting for " + awaited);
    }

    private Reply plainHealth() {
        String awaited = readiness.awaited();
        if (awaited != null) {
            throw Problem.unavailable("this node is waiting for " + awaited);
        }
        return Reply.bytes("text/plain", "UP".getBytes(US_ASCII));
    }

    /** Labels name datasets, so the caller must be allowed to read them all. */
    private Reply scrape(RequestContext call) {
        call.caller().require(Action.READ, Caller.ALL, Caller.ALL);
        return Reply.bytes(
                "text/plain; version=0.0.4; charset=utf-8",
                requireNonNull(prometheus
                        .scrape(PrometheusOutputFormat.CONTENT_TYPE_004, null)
                        .getBody()));
    }
}
