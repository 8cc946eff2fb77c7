package dev.millrace.web.routing;

import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.web.http.BlockingHandler;
import dev.millrace.web.http.RequestContext;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * Makes WebFlux handler functions of {@link BlockingHandler}s, which may block:
 *
 * <pre>{@code RouterFunctions.route().GET("/stores/{store}", handlers.blocking(this::describe)).build()}</pre>
 */
public final class Handlers {
    private final HandlerInvoker invoker;
    private final UnaryOperator<BlockingHandler> decorator;

    public Handlers(HandlerInvoker invoker) {
        this(invoker, UnaryOperator.identity());
    }

    private Handlers(HandlerInvoker invoker, UnaryOperator<BlockingHandler> decorator) {
        this.invoker = invoker;
        this.decorator = decorator;
    }

    /** The usual kind: it needs credentials, and runs on a worker once this node has caught up with the catalogue. */
    public HandlerFunction<ServerResponse> blocking(BlockingHandler handler) {
        return of(handler, Route.Access.AUTHENTICATED, true, false);
    }

    /** The same for a read that often takes microseconds. It is first tried on the network thread; see {@link InlineAttempt}. */
    public HandlerFunction<ServerResponse> inline(BlockingHandler handler) {
        return of(handler, Route.Access.AUTHENTICATED, true, true);
    }

    /** Needs credentials, and answers even while Kafka does not. */
    public HandlerFunction<ServerResponse> local(BlockingHandler handler) {
        return of(handler, Route.Access.AUTHENTICATED, false, false);
    }

    /** Needs no credentials, answers even while Kafka does not, and takes only a small body. */
    public HandlerFunction<ServerResponse> anonymous(BlockingHandler handler) {
        return of(handler, Route.Access.ANONYMOUS, false, false);
    }

    HandlerFunction<ServerResponse> forNodes(BlockingHandler handler) {
        return of(handler, Route.Access.NODE, false, false);
    }

    /** Handlers that run the check first. */
    public Handlers checking(Consumer<RequestContext> check) {
        return new Handlers(
                invoker,
                handler -> decorator.apply(call -> {
                    check.accept(call);
                    return handler.handle(call);
                }));
    }

    private HandlerFunction<ServerResponse> of(
            BlockingHandler handler, Route.Access access, boolean awaitsCatalogue, boolean inline) {
        return new BlockingHandlerFunction(invoker, decorator.apply(handler), access, awaitsCatalogue, inline);
    }
}
