package dev.millrace.web.server;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.web.http.RequestState;
import dev.millrace.web.routing.InFlightRequests;
import dev.millrace.web.routing.Route;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Gives each request an id, counts it while it is in flight, and times and logs it when its response begins. */
public final class RequestTrackingFilter implements WebFilter {
    private static final Logger LOG = LoggerFactory.getLogger("requests");

    private final InFlightRequests inFlight;
    private final RequestMetrics metrics;

    public RequestTrackingFilter(InFlightRequests inFlight, MeterRegistry meters) {
        this.inFlight = inFlight;
        this.metrics = new RequestMetrics(meters);
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        RequestState state = RequestState.of(exchange);
        track(state, exchange.getResponse(), () -> Route.of(exchange));
        return chain.filter(exchange).doFinally(signal -> state.end());
    }

    /** Tracks a request until {@link RequestState#end}. */
    void track(RequestState state, ServerHttpResponse response, Supplier<@Nullable Route> route) {
        long start = System.nanoTime();
        Runnable end = inFlight.begin();
        response.getHeaders().set(RequestState.ID_HEADER, state.id());
        response.beforeCommit(() -> {
            int status =
                    requireNonNullElse(response.getStatusCode(), HttpStatus.OK).value();
            long nanos = System.nanoTime() - start;
            metrics.record(route.get(), status, nanos);
            log(state, status, nanos);
            String type = response.getHeaders().getFirst(HttpHeaders.CONTENT_TYPE);
            if (type != null && type.startsWith(MediaType.TEXT_EVENT_STREAM_VALUE)) {
                end.run();
            }
            return Mono.empty();
        });
        state.onEnd(end);
    }

    /** The query is left out, as it may hold the ids of entities. */
    private static void log(RequestState request, int status, long nanos) {
        if (LOG.isInfoEnabled()) {
            request.withMdc(() -> {
                LOG.atInfo()
                        .addKeyValue("method", request.method())
                        .addKeyValue("path", request.rawPath())
                        .addKeyValue("status", status)
                        .addKeyValue("micros", nanos / 1_000)
                        .addKeyValue("caller", request.caller().name())
                        .addKeyValue("address", request.remoteAddress())
                        .log(
                                "{} {} {} {} ms {}",
                                request.method(),
                                request.rawPath(),
                                status,
                                nanos / 1_000_000,
                                request.caller().name());
                return request;
            });
        }
    }
}
