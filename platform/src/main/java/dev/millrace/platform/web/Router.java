package dev.millrace.platform.web;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.Platform;
import dev.millrace.platform.access.Caller;
import dev.millrace.platform.access.Gate;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.ServerHttpResponse;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.http.server.HttpServerRequest;

/**
 * Takes a request from the socket to its handler and back: match, admit, receive the body, catch up with the catalogue,
 * handle, send. No thread is held while a client sends or receives.
 */
public final class Router implements HttpHandler {
    private static final Duration LONGEST_SILENCE = Duration.ofSeconds(20);
    private static final String INTERNAL = Cluster.PATH + "{service}/{partition}/{method}";

    private final Platform platform;
    private final Routes routes;
    private final Gate gate;
    private final Workers workers = new Workers();
    private final AtomicInteger handling = new AtomicInteger();

    public Router(Platform platform, Routes routes, Gate gate) {
        this.platform = platform;
        this.routes = routes.open("POST", INTERNAL, this::serveNode);
        this.gate = gate;
    }

    @Override
    public Mono<Void> handle(ServerHttpRequest request, ServerHttpResponse response) {
        return Mono.defer(() -> dispatch(request))
                .flatMap(reply -> reply.later == null ? Mono.just(reply) : Mono.fromFuture(reply.later))
                .onErrorResume(failure -> Mono.just(Problems.reply(failure, problem -> ownForm(request, problem))))
                .flatMap(reply -> Sender.send(reply, request, response));
    }

    /** Waits for the handlers that are running, so that a node which stops answers what it has begun. */
    public void drain(Duration longest) {
        Deadline deadline = Deadline.after(longest);
        while (handling.get() > 0 && !deadline.passed()) {
            Threads.pause(Duration.ofMillis(10));
        }
    }

    private Mono<Reply> dispatch(ServerHttpRequest request) {
        String target = ServerHttpRequestDecorator.<HttpServerRequest>getNativeRequest(request)
                .uri();
        int question = target.indexOf('?');
        String path = !target.startsWith("/")
                ? request.getURI().getRawPath()
                : question < 0 ? target : target.substring(0, question);
        String query = question < 0 ? "" : target.substring(question + 1);
        Routes.Match match = routes.match(requireNonNullElse(path, ""));
        if (match == null) {
            throw Problem.notFound(
                    "there is no route " + Problem.quote(String.valueOf(path)) + "; /openapi.json lists them");
        }
        String method = request.getMethod().name();
        Routes.Route route = match.methods()
                .getOrDefault(method, method.equals("HEAD") ? match.methods().get("GET") : null);
        if (route == null) {
            String allowed = String.join(", ", match.methods().keySet());
            return Mono.just(
                    Problems.document(405, "this path takes " + allowed + ", not " + Problem.quote(method), Map.of())
                            .header("Allow", allowed));
        }
        boolean fromNode = route.pattern().equals(INTERNAL);
        return (fromNode ? admitNode(request) : gate.admit(request, route.open()))
                .flatMap(caller -> receive(request, fromNode).flatMap(body -> {
                    try {
                        return Mono.fromFuture(
                                workers.run(
                                                () -> {
                                                    handling.incrementAndGet();
                                                    try (body) {
                                                        return run(
                                                                route,
                                                                new Call(
                                                                        platform,
                                                                        request,
                                                                        path,
                                                                        query,
                                                                        match.variables(),
                                                                        caller,
                                                                        body));
                                                    } finally {
                                                        handling.decrementAndGet();
                                                    }
                                                },
                                                fromNode)
                                        .whenComplete((reply, failure) -> body.close()),
                                true);
                    } catch (RejectedExecutionException e) {
                        body.close();
                        throw e;
                    }
                }));
    }

    private Reply run(Routes.Route route, Call call) {
        if (!route.open()) {
            platform.catalogue().await(call.ends());
        }
        return route.handler().handle(call);
    }

    private Mono<Caller> admitNode(ServerHttpRequest request) {
        return platform.cluster().isNode(request.getHeaders().getFirst(Cluster.SECRET_HEADER))
                ? Mono.just(Caller.ANYONE)
                : Mono.error(new Problem(Problem.Kind.FORBIDDEN, "this route is for the hub's own nodes"));
    }

    private Reply serveNode(Call call) {
        int partition = Integer.parseInt(call.path("partition"));
        return Reply.bytes(
                Reply.JSON,
                platform.cluster()
                        .serve(call.path("service"), partition, call.path("method"), call.body(), platform.spools()));
    }

    private Mono<Spool> receive(ServerHttpRequest request, boolean unlimited) {
        Limits limits = unlimited ? Limits.NONE : platform.settings().limits();
        long declared = request.getHeaders().getContentLength();
        if (declared > limits.requestBytes()) {
            throw limits.requestTooLarge();
        }
        String encoding = request.getHeaders().getFirst("Content-Encoding");
        if (encoding != null && !encoding.matches("(?i)(x-)?gzip|identity|utf-8|")) {
            throw new Problem(
                    Problem.Kind.UNSUPPORTED_MEDIA,
                    "a body may be gzipped, but not encoded as " + Problem.quote(encoding));
        }
        Spool spool = platform.spools().create();
        if (declared <= 0 && !request.getHeaders().containsHeader("Transfer-Encoding")) {
            return Mono.just(spool);
        }
        return request.getBody()
                .map(Router::take)
                .timeout(
                        LONGEST_SILENCE,
                        Flux.error(() -> new Problem(
                                Problem.Kind.STALLED,
                                "the body stopped arriving for " + LONGEST_SILENCE.toSeconds()
                                        + " s; nothing was stored")))
                .concatMap(
                        block -> spool.length() + block.length > limits.requestBytes()
                                ? Mono.error(limits.requestTooLarge())
                                : spool.offer(block)
                                        ? Mono.empty()
                                        : Mono.fromRunnable(() -> spool.append(block))
                                                .subscribeOn(Schedulers.boundedElastic()),
                        4)
                .onErrorMap(
                        failure -> !(failure instanceof Problem),
                        failure -> Problem.invalid("the body broke off; nothing was stored"))
                .doOnError(failure -> spool.close())
                .doOnCancel(spool::close)
                .then(Mono.just(spool));
    }

    private static byte[] take(DataBuffer buffer) {
        byte[] bytes = new byte[buffer.readableByteCount()];
        DataBufferUtils.release(buffer.read(bytes));
        return bytes;
    }

    private @Nullable Reply ownForm(ServerHttpRequest request, Problem problem) {
        return routes.problemForms().stream()
                .map(form -> form.reply(request, Problems.status(problem.kind()), problem))
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }
}
