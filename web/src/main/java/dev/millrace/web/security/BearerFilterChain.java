package dev.millrace.web.security;

import static java.util.Objects.requireNonNull;

import dev.millrace.web.http.RequestState;
import dev.millrace.web.oauth.TokenHolder;
import dev.millrace.web.routing.Route;
import org.springframework.security.authentication.ReactiveAuthenticationManager;
import org.springframework.security.config.web.server.SecurityWebFiltersOrder;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.server.SecurityWebFilterChain;
import org.springframework.security.web.server.context.NoOpServerSecurityContextRepository;
import org.springframework.security.web.server.util.matcher.ServerWebExchangeMatcher;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Spring Security's filter chain for a hub with authentication. It says who is calling; handlers check the grants. */
public final class BearerFilterChain {
    private BearerFilterChain() {}

    /**
     * It leaves anonymous routes alone, so that a client with an expired token can still ask for a new one. It has no sessions, and
     * none of the default headers: those would forbid caching, and pin the whole host name to HTTPS for a year.
     */
    public static SecurityWebFilterChain build(ReactiveAuthenticationManager tokens) {
        Mono<ReactiveAuthenticationManager> manager = Mono.just(tokens);
        return ServerHttpSecurity.http()
                .securityMatcher(exchange -> requireNonNull(Route.of(exchange)).access() == Route.Access.AUTHENTICATED
                        ? ServerWebExchangeMatcher.MatchResult.match()
                        : ServerWebExchangeMatcher.MatchResult.notMatch())
                .oauth2ResourceServer(
                        server -> server.bearerTokenConverter(new BearerTokenConverter())
                                .authenticationManagerResolver(exchange -> manager)
                                .authenticationEntryPoint(
                                        (exchange, missing) -> Mono.error(
                                                TokenHolder.unauthenticated(
                                                        "this needs the header 'Authorization: Bearer TOKEN'; POST /security/token gives a token"))))
                .authorizeExchange(exchanges -> exchanges.anyExchange().authenticated())
                .addFilterAfter(BearerFilterChain::noteCaller, SecurityWebFiltersOrder.AUTHORIZATION)
                .securityContextRepository(NoOpServerSecurityContextRepository.getInstance())
                .headers(ServerHttpSecurity.HeaderSpec::disable)
                .requestCache(ServerHttpSecurity.RequestCacheSpec::disable)
                .csrf(ServerHttpSecurity.CsrfSpec::disable)
                .build();
    }

    private static Mono<Void> noteCaller(ServerWebExchange exchange, WebFilterChain chain) {
        return exchange.<CallerAuthentication>getPrincipal().flatMap(authentication -> {
            RequestState.of(exchange).setCaller(authentication.getPrincipal());
            return chain.filter(exchange);
        });
    }
}
