package dev.millrace.web.http;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ResponseCookie;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** A {@link Reply} as the result of a WebFlux handler function. */
final class ReplyResponse implements ServerResponse {
    private final Reply reply;

    ReplyResponse(Reply reply) {
        this.reply = reply;
    }

    @Override
    public HttpStatusCode statusCode() {
        return HttpStatusCode.valueOf(reply.status);
    }

    @Override
    public HttpHeaders headers() {
        HttpHeaders headers = new HttpHeaders();
        reply.headers.forEach(header -> headers.add(header.getKey(), header.getValue()));
        return HttpHeaders.readOnlyHttpHeaders(headers);
    }

    @Override
    public MultiValueMap<String, ResponseCookie> cookies() {
        return new LinkedMultiValueMap<>();
    }

    @Override
    public Mono<Void> writeTo(ServerWebExchange exchange, ServerResponse.Context context) {
        return ReplyWriter.send(reply, exchange);
    }
}
