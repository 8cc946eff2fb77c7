package dev.millrace.web.routing;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.ProblemExceptionHandler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.RequestState;
import dev.millrace.web.http.StreamedBody;
import java.time.Clock;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.springframework.http.server.reactive.ServerHttpRequest;
import reactor.core.publisher.Mono;

/**
 * Runs a blocking handler for a WebFlux request: receives the body, catches up with the catalogue, and calls the handler on a
 * worker. No thread is held while a client sends or receives.
 */
public final class HandlerInvoker {
    private static final int MAX_ANONYMOUS_BYTES = 64 << 10;
    private static final int MAX_INLINE_BYTES = 2 << 10;

    private final Catalogue catalogue;
    private final Watermarks watermarks;
    private final SpoolFactory spools;
    private final Limits limits;
    private final ProblemExceptionHandler problems;
    private final InFlightRequests inFlight;
    private final AuditLog audit;
    private final WorkerPool workers = new WorkerPool();

    public HandlerInvoker(
            Catalogue catalogue,
            Watermarks watermarks,
            SpoolFactory spools,
            Limits limits,
            ProblemExceptionHandler problems,
            InFlightRequests inFlight,
            Clock clock) {
        this.catalogue = catalogue;
        this.watermarks = watermarks;
        this.spools = spools;
        this.limits = limits;
        this.problems = problems;
        this.inFlight = inFlight;
        this.audit = new AuditLog(clock);
    }

    Mono<Reply> invoke(BlockingHandlerFunction function, Route route, RequestState state) {
        if (!state.caller().equals(Caller.ANYONE)) {
            state.setCaller(new GrantTracker(state.caller()));
        }
        return Mono.defer(() -> {
                    Map<String, String> variables = route.variables(state.rawPath());
                    return receive(state.request(), function.access())
                            .flatMap(body -> schedule(function, body, () -> run(function, state, variables, body)));
                })
                .flatMap(reply -> {
                    CompletableFuture<Reply> deferred = reply.deferred();
                    return deferred == null
                            ? Mono.just(guarded(reply, state))
                            : inFlight.await(deferred).map(later -> guarded(later, state));
                })
                .onErrorResume(failure -> Mono.just(state.withMdc(() -> problems.reply(state, failure))));
    }

    private Mono<Spool> receive(ServerHttpRequest request, Route.Access access) {
        return switch (access) {
            case AUTHENTICATED ->
                RequestBodyReceiver.receive(request, spools, limits.requestBytes(), limits::requestTooLarge);
            case NODE ->
                RequestBodyReceiver.receive(request, spools, Limits.NONE.requestBytes(), Limits.NONE::requestTooLarge);
            case ANONYMOUS ->
                RequestBodyReceiver.receive(
                        request,
                        spools,
                        MAX_ANONYMOUS_BYTES,
                        () -> new Problem(
                                Problem.Kind.TOO_LARGE, "this route takes at most " + MAX_ANONYMOUS_BYTES + " bytes"));
        };
    }

    private Mono<Reply> schedule(BlockingHandlerFunction function, Spool body, Supplier<Reply> work) {
        boolean inline =
                function.inline() && body.length() <= MAX_INLINE_BYTES && body.inMemory() && watermarks.soleWriter();
        try {
            Reply ready = inline ? InlineAttempt.attempt(work) : null;
            if (ready != null) {
                body.close();
                return Mono.just(ready);
            }
            // The work goes on if the client leaves, so that what a request changes is always audited.
            return Mono.fromFuture(
                    workers.run(work, function.access() == Route.Access.NODE)
                            .whenComplete((reply, failure) -> body.close()),
                    true);
        } catch (RuntimeException e) {
            body.close();
            throw e;
        }
    }

    private Reply run(BlockingHandlerFunction function, RequestState state, Map<String, String> variables, Spool body) {
        return state.withMdc(() -> {
            RequestContext call = new RequestContext(state, variables, body, catalogue, watermarks, limits);
            Reply reply;
            try {
                if (function.awaitsCatalogue()) {
                    catalogue.await(call.readBarrier());
                }
                state.caller().check();
                reply = function.handler().handle(call);
            } catch (InlineAttempt.AttemptAbortedException wouldBlock) {
                throw wouldBlock;
            } catch (RuntimeException failure) {
                reply = problems.reply(state, failure);
            }
            audit.record(state, reply.status(), call.audited());
            return reply;
        });
    }

    /** A streamed body breaks off when a grant that it rests on is withdrawn. An event stream checks its own, to say why it ends. */
    private static Reply guarded(Reply reply, RequestState state) {
        StreamedBody body = reply.body();
        return body != null && state.caller() instanceof GrantTracker grants && !reply.isEventStream()
                ? reply.withBody(grants.guard(body))
                : reply;
    }
}
