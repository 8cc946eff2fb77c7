package dev.millrace.web.routing;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.ProblemExceptionHandler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.RequestExecutor;
import dev.millrace.web.http.RequestState;
import dev.millrace.web.http.StreamedBody;
import dev.millrace.web.quota.ClientUsage;
import dev.millrace.web.quota.QuotaEnforcer;
import java.time.Clock;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpRequest;
import reactor.core.publisher.Mono;

/**
 * Runs a blocking handler for a WebFlux request: receives the body, catches up with the catalogue, and calls the handler on a
 * worker. No thread is held while a client sends or receives.
 */
public final class HandlerInvoker {
    private static final int MAX_ANONYMOUS_BYTES = 64 << 10;
    private static final int MAX_INLINE_BYTES = 2 << 10;
    private static final int MAX_UNCOUNTED_HEAD_CHARS = 16 << 10;

    /** A request that waits keeps its URL in several forms: as sent, parsed, and decoded. */
    private static final int HEAD_COPIES = 5;

    private final Catalogue catalogue;
    private final Watermarks watermarks;
    private final SpoolFactory spools;
    private final MemoryBudget budget;
    private final Limits limits;
    private final ProblemExceptionHandler problems;
    private final InFlightRequests inFlight;
    private final QuotaEnforcer quotas;
    private final AuditLog audit;
    private final WorkerPool workers = new WorkerPool();

    public HandlerInvoker(
            Catalogue catalogue,
            Watermarks watermarks,
            SpoolFactory spools,
            MemoryBudget budget,
            Limits limits,
            ProblemExceptionHandler problems,
            InFlightRequests inFlight,
            QuotaEnforcer quotas,
            Clock clock) {
        this.quotas = quotas;
        this.catalogue = catalogue;
        this.watermarks = watermarks;
        this.spools = spools;
        this.budget = budget;
        this.limits = limits;
        this.problems = problems;
        this.inFlight = inFlight;
        this.audit = new AuditLog(clock);
    }

    Mono<Reply> invoke(BlockingHandlerFunction function, Route route, RequestState state) {
        if (!state.caller().equals(Caller.ANYONE)) {
            state.setCaller(new GrantTracker(state.caller()));
        }
        ClientUsage usage = function.access() == Route.Access.AUTHENTICATED
                ? quotas.usageOf(state.caller(), state::remoteAddress)
                : null;
        return Mono.defer(() -> {
                    if (usage != null) {
                        usage.admit();
                    }
                    long headChars = state.headChars();
                    if (headChars > MAX_UNCOUNTED_HEAD_CHARS) {
                        state.onEnd(budget.retain(HEAD_COPIES * headChars));
                    }
                    Map<String, String> variables = route.variables(state.rawPath());
                    RequestExecutor executor = new RequestExecutor(
                            budget,
                            spools,
                            state,
                            function.access() == Route.Access.NODE
                                    ? MemoryLease.LeaseKind.NODE_CALL
                                    : MemoryLease.LeaseKind.REQUEST,
                            variables.getOrDefault("store", Store.DEFAULT) + "/"
                                    + state.caller().name());
                    return receive(state.request(), function.access(), usage == null ? bytes -> {} : usage::transfer)
                            .flatMap(body -> schedule(
                                    function, executor, body, () -> run(function, state, executor, variables, body)));
                })
                .flatMap(reply -> {
                    CompletableFuture<Reply> deferred = reply.deferred();
                    if (deferred != null) {
                        state.onEnd(() -> deferred.cancel(false));
                    }
                    if (usage != null && (deferred != null || reply.isEventStream())) {
                        state.onEnd(usage.openStream());
                    }
                    return deferred == null ? Mono.just(reply) : inFlight.await(deferred);
                })
                .map(reply -> counted(guarded(reply, state), usage))
                .onErrorResume(failure -> Mono.just(state.withMdc(() -> problems.reply(state, failure))));
    }

    private Mono<Spool> receive(ServerHttpRequest request, Route.Access access, LongConsumer onBytes) {
        return switch (access) {
            case AUTHENTICATED ->
                RequestBodyReceiver.receive(request, spools, limits.requestBytes(), limits::requestTooLarge, onBytes);
            case NODE ->
                RequestBodyReceiver.receive(
                        request, spools, Limits.NONE.requestBytes(), Limits.NONE::requestTooLarge, onBytes);
            case ANONYMOUS ->
                RequestBodyReceiver.receive(
                        request,
                        spools,
                        MAX_ANONYMOUS_BYTES,
                        () -> new Problem(
                                Problem.Kind.TOO_LARGE, "this route takes at most " + MAX_ANONYMOUS_BYTES + " bytes"),
                        onBytes);
        };
    }

    private Mono<Reply> schedule(
            BlockingHandlerFunction function, RequestExecutor executor, Spool body, Supplier<Reply> work) {
        boolean inline =
                function.inline() && body.length() <= MAX_INLINE_BYTES && body.inMemory() && watermarks.soleWriter();
        try {
            Reply ready = inline ? executor.attemptInline(work) : null;
            if (ready != null) {
                body.close();
                return Mono.just(ready);
            }
            // The work goes on if the client leaves, so that what a request changes is always audited.
            CompletableFuture<Reply> reply = executor.submit(
                    function.access() == Route.Access.NODE ? workers.forNodes() : workers::execute, () -> {
                        WorkerPool.checkNotOverdue();
                        return work.get();
                    });
            return Mono.fromFuture(reply.whenComplete((done, failure) -> body.close()), true);
        } catch (RuntimeException e) {
            body.close();
            throw e;
        }
    }

    private Reply run(
            BlockingHandlerFunction function,
            RequestState state,
            RequestExecutor executor,
            Map<String, String> variables,
            Spool body) {
        RequestContext call = new RequestContext(state, executor, variables, body, catalogue, watermarks, limits);
        Reply reply;
        try {
            if (function.awaitsCatalogue()) {
                catalogue.await(call.readBarrier());
            }
            state.caller().check();
            if (state.method().equals("DELETE")) {
                DeleteCheck.refuseWhatItWouldIgnore(call);
            }
            reply = executor.prepare(function.handler().handle(call));
        } catch (InlineAttempt.AttemptAbortedException wouldBlock) {
            throw wouldBlock;
        } catch (RuntimeException failure) {
            // A failed charge is the real cause, whatever a parser has made of it.
            MemoryLease.check();
            reply = problems.reply(state, failure);
        }
        audit.record(state, reply.status(), call.audited());
        return reply;
    }

    private static Reply counted(Reply reply, @Nullable ClientUsage usage) {
        StreamedBody body = reply.body();
        if (usage == null) {
            return reply;
        }
        usage.transfer(reply.content().length);
        return body == null ? reply : reply.withBody(usage.paced(body));
    }

    /** A streamed body breaks off when a grant that it rests on is withdrawn. An event stream checks its own, to say why it ends. */
    private static Reply guarded(Reply reply, RequestState state) {
        StreamedBody body = reply.body();
        return body != null && state.caller() instanceof GrantTracker grants && !reply.isEventStream()
                ? reply.withBody(grants.guard(body))
                : reply;
    }
}
