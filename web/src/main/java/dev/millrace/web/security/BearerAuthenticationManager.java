package dev.millrace.web.security;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.web.access.Caller;
import dev.millrace.web.oauth.AuthenticationSettings;
import dev.millrace.web.oauth.ExternalTokenVerifier;
import dev.millrace.web.oauth.OAuthClientStore;
import dev.millrace.web.oauth.TokenHolder;
import dev.millrace.web.oauth.TokenIssuer;
import java.time.Clock;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.security.authentication.ReactiveAuthenticationManager;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthenticationToken;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Verifies the hub's own tokens and an outside issuer's. A token is verified once, and then costs one cache lookup. */
public final class BearerAuthenticationManager implements ReactiveAuthenticationManager, KnownCallers {
    private static final int MAX_TOKEN_LENGTH = 32 << 10;

    private final TokenIssuer own;
    private final @Nullable ExternalTokenVerifier outside;

    /** A pool of its own, so that an issuer which does not answer delays nobody else. */
    private final Scheduler issuerScheduler =
            Schedulers.newBoundedElastic(4, 2_500, Threads.threadFactory("issuer"), 30);

    /** Entries expire, so that a key which the issuer has withdrawn stops being accepted. */
    private final Cache<String, CallerAuthentication> verified = Caffeine.newBuilder()
            .maximumWeight(8 << 20)
            .weigher((String token, CallerAuthentication authentication) -> token.length() + 256)
            .expireAfterWrite(Duration.ofMinutes(5))
            .build();

    public BearerAuthenticationManager(
            AuthenticationSettings settings, TokenIssuer own, OAuthClientStore clients, Clock clock) {
        AuthenticationSettings.ExternalIssuer issuer = settings.externalIssuer();
        this.own = own;
        this.outside = issuer == null ? null : new ExternalTokenVerifier(issuer, settings.audience(), clients, clock);
    }

    @Override
    public Mono<Authentication> authenticate(Authentication presented) {
        String token = ((BearerTokenAuthenticationToken) presented).getToken();
        CallerAuthentication known = verified.getIfPresent(token);
        if (known != null) {
            known.getPrincipal().checkExpiry();
            return Mono.just(known);
        } else if (token.length() > MAX_TOKEN_LENGTH) {
            return Mono.error(TokenHolder.unauthenticated("a token has at most " + MAX_TOKEN_LENGTH + " characters"));
        }
        return verify(token).map(bearer -> {
            bearer.checkExpiry();
            CallerAuthentication authentication = new CallerAuthentication(bearer);
            verified.put(token, authentication);
            return authentication;
        });
    }

    @Override
    public @Nullable Caller callerOf(ServerHttpRequest request) {
        String token = BearerTokenConverter.token(request.getHeaders().getOrEmpty(HttpHeaders.AUTHORIZATION));
        CallerAuthentication known = token == null ? null : verified.getIfPresent(token);
        return known == null || known.getPrincipal().expired() ? null : known.getPrincipal();
    }

    private Mono<TokenHolder> verify(String token) {
        ExternalTokenVerifier issuer = outside;
        return Mono.defer(() -> issuer == null || own.isNamedIn(token)
                        ? Mono.just(verifyOwn(token))
                        : Mono.fromSupplier(() -> issuer.verify(token)).subscribeOn(issuerScheduler))
                .subscribeOn(Schedulers.boundedElastic());
    }

    private TokenHolder verifyOwn(String token) {
        if (!own.isNamedIn(token)) {
            throw TokenHolder.unauthenticated("the token was not issued by this hub");
        }
        return own.verify(token);
    }
}
