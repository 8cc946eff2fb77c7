package dev.millrace.web.http;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.web.access.Caller;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.web.server.ServerWebExchange;
import reactor.netty.http.server.HttpServerRequest;

/** What is known of one request on its way through the filters. It is an attribute of the exchange. */
public final class RequestState {
    public static final String ID_HEADER = "X-Request-ID";

    private static final String ATTRIBUTE = RequestState.class.getName();
    private static final String TRACE_HEADER = "traceparent";
    private static final Pattern ID = Pattern.compile("[\\w.:/+=@-]{1,128}");
    private static final Pattern TRACE = Pattern.compile(
            "(?!ff)[0-9a-f]{2}-(?!0{32})[0-9a-f]{32}-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2}(-[!-~]{1,200})?");

    private final ServerHttpRequest request;
    private final String id;
    private final @Nullable String traceparent;
    private final String rawPath;
    private final String rawQuery;
    private final CompletableFuture<@Nullable Void> ended = new CompletableFuture<>();
    private volatile Caller caller = Caller.NOBODY;

    public RequestState(ServerHttpRequest request) {
        this.request = request;
        URI uri = request.getURI();
        String target = requireNonNullElse(uri.getRawPath(), "")
                + (uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery())
                + fragment(uri);
        int question = target.indexOf('?');
        this.rawPath = question < 0 ? target : target.substring(0, question);
        this.rawQuery = question < 0 ? "" : target.substring(question + 1);
        String given = request.getHeaders().getFirst(ID_HEADER);
        this.id = given != null && ID.matcher(given).matches()
                ? given
                : HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
        String trace = request.getHeaders().getFirst(TRACE_HEADER);
        this.traceparent = trace != null && TRACE.matcher(trace).matches() ? trace : null;
    }

    /** A request has no fragment, but some clients leave the "#" in an entity's id unescaped. */
    private static String fragment(URI uri) {
        return uri.getRawFragment() == null ? "" : "#" + uri.getRawFragment();
    }

    /** The state of the exchange's request. The first call creates it. */
    public static RequestState of(ServerWebExchange exchange) {
        RequestState state = exchange.getAttribute(ATTRIBUTE);
        if (state == null) {
            state = new RequestState(exchange.getRequest());
            exchange.getAttributes().put(ATTRIBUTE, state);
        }
        return state;
    }

    /** The request as the client sent it, before any filter adjusted it for routing. */
    public ServerHttpRequest request() {
        return request;
    }

    /** The size of the URL and the headers. */
    public long headChars() {
        long chars = (long) rawPath.length() + rawQuery.length();
        for (Map.Entry<String, String> header : ServerHttpRequestDecorator.<HttpServerRequest>getNativeRequest(request)
                .requestHeaders()) {
            chars += header.getKey().length() + header.getValue().length();
        }
        return chars;
    }

    public String id() {
        return id;
    }

    public String method() {
        return request.getMethod().name();
    }

    public String rawPath() {
        return rawPath;
    }

    String rawQuery() {
        return rawQuery;
    }

    /** The address of whoever is connected, which may be a proxy. */
    public String remoteAddress() {
        InetSocketAddress remote = request.getRemoteAddress();
        return remote == null ? "unknown" : remote.getHostString();
    }

    /** {@link Caller#NOBODY} until the request has been admitted. */
    public Caller caller() {
        return caller;
    }

    public void setCaller(Caller caller) {
        this.caller = caller;
    }

    /** Does the work with the request's id and trace in the MDC, from where logs and calls to other nodes take them. */
    public <T> T withMdc(Supplier<T> work) {
        MDC.put("requestId", id);
        if (traceparent != null) {
            MDC.put(TRACE_HEADER, traceparent);
        }
        try {
            return work.get();
        } finally {
            MDC.remove("requestId");
            MDC.remove(TRACE_HEADER);
        }
    }

    /** Runs the action when the response has ended or the client has gone, or at once if that has happened. */
    public void onEnd(Runnable action) {
        ended.thenRun(action);
    }

    public void end() {
        ended.complete(null);
    }
}
