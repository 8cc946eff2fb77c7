package dev.millrace.web.security;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Adds the {@code WWW-Authenticate} header of RFC 6750 to refusals, whether a filter or a handler made them. */
public final class BearerChallengeFilter implements WebFilter {
    private static final String CHALLENGE = "Bearer realm=\"millrace\"";

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        challengeOnRefusal(exchange.getRequest(), exchange.getResponse());
        return chain.filter(exchange);
    }

    public void challengeOnRefusal(ServerHttpRequest request, ServerHttpResponse response) {
        response.beforeCommit(() -> {
            HttpStatusCode status = response.getStatusCode();
            String challenge = status == null || !status.is4xxClientError()
                    ? null
                    : challenge(status.value(), request.getHeaders().getOrEmpty(HttpHeaders.AUTHORIZATION));
            if (challenge != null && !response.getHeaders().containsHeader(HttpHeaders.WWW_AUTHENTICATE)) {
                response.getHeaders().set(HttpHeaders.WWW_AUTHENTICATE, challenge);
            }
            return Mono.empty();
        });
    }

    private static @Nullable String challenge(int status, List<String> authorization) {
        return switch (status) {
            case 400 -> authorization.size() > 1 ? CHALLENGE + ", error=\"invalid_request\"" : null;
            case 401 ->
                authorization.stream().anyMatch(BearerTokenConverter::isBearer)
                        ? CHALLENGE + ", error=\"invalid_token\""
                        : CHALLENGE;
            case 403 -> CHALLENGE + ", error=\"insufficient_scope\"";
            default -> null;
        };
    }
}
