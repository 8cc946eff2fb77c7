package dev.millrace.web.server;

import dev.millrace.web.access.Caller;
import dev.millrace.web.http.ReplyWriter;
import dev.millrace.web.http.RequestState;
import dev.millrace.web.routing.Route;
import dev.millrace.web.routing.RouteCatalogue;
import dev.millrace.web.security.BearerChallengeFilter;
import dev.millrace.web.security.KnownCallers;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.HttpHandlerDecoratorFactory;

/**
 * The one shortcut around WebFlux. A lookup by a known caller, and not from a web page, goes straight to its handler; any other
 * request goes through the filters and the dispatcher. That gives about 1.5 times the lookups per second; see
 * docs/performance.md.
 */
public final class LookupShortcutFilter implements HttpHandlerDecoratorFactory {
    private final RouteCatalogue routes;
    private final KnownCallers callers;
    private final RequestTrackingFilter tracking;
    private final @Nullable BearerChallengeFilter challenge;
    private final boolean variesByOrigin;

    public LookupShortcutFilter(
            RouteCatalogue routes,
            KnownCallers callers,
            RequestTrackingFilter tracking,
            @Nullable BearerChallengeFilter challenge,
            boolean variesByOrigin) {
        this.routes = routes;
        this.callers = callers;
        this.tracking = tracking;
        this.challenge = challenge;
        this.variesByOrigin = variesByOrigin;
    }

    @Override
    public HttpHandler apply(HttpHandler webFlux) {
        return (request, response) -> {
            RequestState state = new RequestState(request);
            Route route = routes.find(state).get(state.method());
            boolean eligible =
                    route != null && route.isLookup() && !request.getHeaders().containsHeader(HttpHeaders.ORIGIN);
            Caller caller = eligible ? callers.callerOf(request) : null;
            if (route == null || caller == null) {
                return webFlux.handle(request, response);
            }
            state.setCaller(caller);
            tracking.track(state, response, () -> route);
            if (challenge != null) {
                challenge.challengeOnRefusal(request, response);
            }
            if (variesByOrigin) {
                response.getHeaders().add(HttpHeaders.VARY, HttpHeaders.ORIGIN);
            }
            return route.invoke(state)
                    .flatMap(reply -> ReplyWriter.send(reply, request, response))
                    .doFinally(signal -> state.end());
        };
    }
}
