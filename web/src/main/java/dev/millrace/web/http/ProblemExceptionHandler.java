package dev.millrace.web.http;

import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebExceptionHandler;
import reactor.core.publisher.Mono;

/** Turns every failure of a filter or a handler into a problem document, or into the protocol's own form of one. */
public final class ProblemExceptionHandler implements WebExceptionHandler {
    /** The detail of a problem that gives its {@code Retry-After}, in seconds. */
    public static final String RETRY_AFTER_DETAIL = "retryAfterSeconds";

    private static final Logger LOG = LoggerFactory.getLogger(ProblemExceptionHandler.class);

    private final List<ProblemFormat> formats;
    private final UnaryOperator<Problem> explain;

    /** {@code explain} adds causes that the code which raised a problem could not know. */
    public ProblemExceptionHandler(List<ProblemFormat> formats, UnaryOperator<Problem> explain) {
        this.formats = formats;
        this.explain = explain;
    }

    /** Once the response has begun, the failure goes on to the server, which breaks the connection. */
    @Override
    public Mono<Void> handle(ServerWebExchange exchange, Throwable failure) {
        if (exchange.getResponse().isCommitted()) {
            return Mono.error(failure);
        }
        RequestState state = RequestState.of(exchange);
        return ReplyWriter.send(state.withMdc(() -> reply(state, failure)), exchange);
    }

    public Reply reply(RequestState state, Throwable failure) {
        Problem known = ProblemDocuments.asProblem(Threads.unwrap(failure));
        if (known == null) {
            LOG.error("A request failed", failure);
            return ProblemDocuments.document(
                    500, "the hub failed in a way that it did not foresee; its log has the cause", Map.of());
        }
        Problem problem = explain.apply(known);
        int status = ProblemDocuments.status(problem.kind());
        return formats.stream()
                .map(format -> format.render(state.request(), status, problem))
                .filter(Objects::nonNull)
                .findFirst()
                .orElseGet(() -> ProblemDocuments.document(status, problem.getMessage(), problem.details()))
                .header(
                        "Retry-After",
                        status == 429 || status == 503
                                ? problem.details()
                                        .getOrDefault(RETRY_AFTER_DETAIL, 1)
                                        .toString()
                                : null);
    }
}
