package dev.millrace.web.routing;

import static java.util.Objects.requireNonNull;

import dev.millrace.web.http.BlockingHandler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestState;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.ServerRequest;
import org.springframework.web.reactive.function.server.ServerResponse;
import reactor.core.publisher.Mono;

/**
 * A {@link BlockingHandler} as a WebFlux handler function. {@link Handlers} makes them.
 *
 * @param awaitsCatalogue whether it runs only once this node has caught up with the catalogue
 * @param inline whether it is first tried on the network thread
 */
record BlockingHandlerFunction(
        HandlerInvoker invoker, BlockingHandler handler, Route.Access access, boolean awaitsCatalogue, boolean inline)
        implements HandlerFunction<ServerResponse> {
    @Override
    public Mono<ServerResponse> handle(ServerRequest request) {
        Route route = requireNonNull(Route.of(request.exchange()));
        if (!equals(route.handler())) {
            throw new IllegalStateException(route.method() + " " + route.pattern()
                    + " must be declared before the less specific routes that match it");
        }
        return invoker.invoke(this, route, RequestState.of(request.exchange())).map(Reply::toServerResponse);
    }

    /** The dispatcher calls this for every request. */
    @Override
    public String toString() {
        return "blocking handler";
    }
}
