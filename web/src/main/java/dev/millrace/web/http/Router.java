package dev.millrace.web.http;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.Platform;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Hurry;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Caller;
import dev.millrace.web.access.Gate;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.http.server.reactive.ServerHttpResponse;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerRequest;

/**
 * Takes a request from the socket to its handler and back: match, admit, receive the body, catch up with the catalogue,
 * handle, send. No thread is held while a client sends or receives.
 */
public final class Router implements HttpHandler {

    private static final int MOST_ANONYMOUS_BYTES = 64 << 10;
    private static final int MOST_BRIEF_BYTES = 2 << 10;
    private static final String INTERNAL = Cluster.PATH + "{service}/{partition}/{method}";

    private final Platform platform;
    private final Routes routes;
    private final Gate gate;
    private final Cors cors;
    private final RequestMeters meters;
    private final Workers workers = new Workers();
    private final AtomicInteger inHand = new AtomicInteger();
    private final Map<Exchange, CompletableFuture<Reply>> held = new ConcurrentHashMap<>();

    public Router(Platform platform, Routes routes, Gate gate, Cors cors) {
        this.platform = platform;
        this.routes = routes.open("POST", INTERNAL, this::serveNode);
        this.gate = gate;
        this.cors = cors;
        this.meters = new RequestMeters(platform.meters());
        platform.meters().gauge("millrace.requests.active", inHand);
    }

    @Override
    public Mono<Void> handle(ServerHttpRequest request, ServerHttpResponse response) {
        Exchange exchange = exchange(request);
        exchange.awaited.set(true);
        inHand.incrementAndGet();
        return Mono.defer(() -> dispatch(exchange))
                .flatMap(reply -> reply.later == null ? Mono.just(reply) : hold(exchange, reply.later))
                .onErrorResume(failure -> Mono.just(refusal(exchange, failure)))
                .flatMap(reply -> Sender.send(finish(exchange, reply), request, response))
                .doFinally(signal -> release(exchange));
    }

    /**
     * Waits until what this node has begun is received, handled and sent. Long polls are told to ask again, and event
     * streams, which never end, are not waited for.
     */
    public void drain(Duration longest) {
        Deadline deadline = Deadline.after(longest);
        while (inHand.get() > 0 && !deadline.passed()) {
            held.values().forEach(poll -> poll.completeExceptionally(Problem.unavailable("this node is stopping")));
            Threads.pause(Duration.ofMillis(10));
        }
    }

    private static Exchange exchange(ServerHttpRequest request) {
        String target = ServerHttpRequestDecorator.<HttpServerRequest>getNativeRequest(request)
                .uri();
        int question = target.indexOf('?');
        String path = !target.startsWith("/")
                ? request.getURI().getRawPath()
                : question < 0 ? target : target.substring(0, question);
        return new Exchange(request, requireNonNullElse(path, ""), question < 0 ? "" : target.substring(question + 1));
    }

    private Mono<Reply> hold(Exchange exchange, CompletableFuture<Reply> later) {
        held.put(exchange, later);
        later.whenComplete((reply, failure) -> held.remove(exchange));
        return Mono.fromFuture(later);
    }

    private void release(Exchange exchange) {
        if (exchange.awaited.getAndSet(false)) {
            inHand.decrementAndGet();
        }
    }

    private Mono<Reply> dispatch(Exchange exchange) {
        ServerHttpRequest request = exchange.request;
        Routes.Match match = routes.match(exchange.path);
        if (match == null) {
            throw Problem.notFound("there is no route " + Problem.quote(exchange.path) + "; /openapi.json lists them");
        }
        Reply preflight = cors.preflight(request, match.methods().keySet());
        if (preflight != null) {
            return Mono.just(preflight);
        }
        String method = exchange.method();
        Routes.Route route = match.methods()
                .getOrDefault(method, method.equals("HEAD") ? match.methods().get("GET") : null);
        if (route == null) {
            String allowed = String.join(", ", match.methods().keySet());
            return Mono.just(
                    Problems.document(405, "this path takes " + allowed + ", not " + Problem.quote(method), Map.of())
                            .header("Allow", allowed));
        }
        exchange.route = route;
        boolean fromNode = route.pattern().equals(INTERNAL);
        return (fromNode ? admitNode(request) : gate.admit(request, route.open())).flatMap(caller -> {
            exchange.caller = caller.equals(Caller.ANYONE) ? caller : new Permits(caller);
            return receive(request, fromNode, route.open()).flatMap(body -> start(exchange, route, match, body));
        });
    }

    private Mono<Reply> start(Exchange exchange, Routes.Route route, Routes.Match match, Spool body) {
        Supplier<Reply> work = () -> exchange.logging(() -> run(exchange, route, match, body));
        boolean brief = route.handler() instanceof Routes.Brief
                && body.length() <= MOST_BRIEF_BYTES
                && body.inMemory()
                && platform.watermarks().alone();
        try {
            Reply ready = brief ? Hurry.attempt(work) : null;
            if (ready != null) {
                body.close();
                return Mono.just(ready);
            }
            return Mono.fromFuture(
                    workers.run(work, route.pattern().equals(INTERNAL)).whenComplete((reply, failure) -> body.close()),
                    true);
        } catch (RuntimeException e) {
            body.close();
            throw e;
        }
    }

    /** This goes on if the client leaves: what a request changes is audited whoever hears of it. */
    private Reply run(Exchange exchange, Routes.Route route, Routes.Match match, Spool body) {
        Call call = new Call(
                platform, exchange.request, exchange.path, exchange.query, match.variables(), exchange.caller, body);
        Reply reply;
        try {
            if (route.synced()) {
                platform.catalogue().await(call.ends());
            }
            exchange.caller.check();
            reply = route.handler().handle(call);
        } catch (Hurry.GivenUp elsewhere) {
            throw elsewhere;
        } catch (RuntimeException failure) {
            reply = refusal(exchange, failure);
        }
        exchange.audit(reply.status, call.audited());
        return reply;
    }

    private Reply refusal(Exchange exchange, Throwable failure) {
        Throwable explained = Threads.unwrap(failure) instanceof Problem refused ? platform.explain(refused) : failure;
        return exchange.logging(() -> Problems.reply(explained, problem -> ownForm(exchange.request, problem)));
    }

    /** Adds what every answer has, and takes note of it. An event stream watches its own grants, to say why it ends. */
    private Reply finish(Exchange exchange, Reply reply) {
        String challenge = gate.challenge(exchange.request, reply.status);
        if (challenge != null && !reply.has("WWW-Authenticate", "")) {
            reply.header("WWW-Authenticate", challenge);
        }
        cors.share(exchange.request, reply.header(Exchange.ID_HEADER, exchange.id));
        long nanos = System.nanoTime() - exchange.began;
        meters.record(exchange.route, reply.status, nanos);
        exchange.log(reply.status, nanos);
        if (reply.body != null && reply.has("Content-Type", "text/event-stream")) {
            release(exchange);
        } else if (reply.body != null && exchange.caller instanceof Permits permits) {
            return reply.sending(permits.guard(reply.body));
        }
        return reply;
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

    private Mono<Spool> receive(ServerHttpRequest request, boolean fromNode, boolean open) {
        Limits limits = fromNode ? Limits.NONE : platform.settings().limits();
        boolean anonymous = open && !fromNode;
        long most = anonymous ? MOST_ANONYMOUS_BYTES : limits.requestBytes();
        Supplier<Problem> tooLarge = anonymous
                ? () -> new Problem(Problem.Kind.TOO_LARGE, "this route takes at most " + most + " bytes")
                : limits::requestTooLarge;
        return Receiver.receive(request, platform.spools(), most, tooLarge);
    }

    private @Nullable Reply ownForm(ServerHttpRequest request, Problem problem) {
        return routes.problemForms().stream()
                .map(form -> form.reply(request, Problems.status(problem.kind()), problem))
                .filter(Objects::nonNull)
                .findFirst()
                .orElse(null);
    }
}
