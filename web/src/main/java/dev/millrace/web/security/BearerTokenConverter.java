package dev.millrace.web.security;

import dev.millrace.schemas.problem.Problem;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import org.springframework.security.web.server.authentication.ServerAuthenticationConverter;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** Takes the token from the {@code Authorization} header. Unlike Spring's converter, it names what is wrong. */
final class BearerTokenConverter implements ServerAuthenticationConverter {
    private static final String SCHEME = "Bearer ";

    @Override
    public Mono<Authentication> convert(ServerWebExchange exchange) {

        List<String> headers = exchange.getRequest().getHeaders().getOrEmpty(HttpHeaders.AUTHORIZATION);
        if (headers.size() > 1) {
            return Mono.error(Problem.invalid("a request has at most one Authorization header"));
        }
        return Mono.justOrEmpty(token(headers)).map(BearerTokenAuthenticationToken::new);
    }

    /** The token, if there is exactly one header and it has one. */
    static @Nullable String token(List<String> headers) {
        String token = headers.size() == 1 && isBearer(headers.get(0))
                ? headers.get(0).substring(SCHEME.length()).strip()
                : null;
        return token == null || token.isEmpty() ? null : token;
    }

    static boolean isBearer(String header) {
        return header.regionMatches(true, 0, SCHEME, 0, SCHEME.length());
    }
}
