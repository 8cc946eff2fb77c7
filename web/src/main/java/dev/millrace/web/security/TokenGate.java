package dev.millrace.web.security;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Caller;
import dev.millrace.web.access.Gate;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpRequest;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Admits the holders of bearer tokens, as RFC 6750 says. A token is verified once, and then costs one look in a map. */
final class TokenGate implements Gate {
    private static final String SCHEME = "Bearer ";
    private static final String CHALLENGE = "Bearer realm=\"millrace\"";
    private static final int LONGEST_TOKEN = 32 << 10;
    private static final Mono<Caller> NOBODY = Mono.just(Caller.NOBODY);

    private final OwnTokens own;
    private final @Nullable OutsideTokens outside;

    /** Apart, so that an issuer which does not answer holds up nobody else. */
    private final Scheduler verifyingOutside = Schedulers.newBoundedElastic(4, 2_500, Threads.named("issuer"), 30);

    /** By the whole header. Entries lapse, so that a key which the issuer has withdrawn stops counting. */
    private final Cache<String, Bearer> verified = Caffeine.newBuilder()
            .maximumWeight(8 << 20)
            .weigher((String header, Bearer bearer) -> header.length() + 256)
            .expireAfterWrite(Duration.ofMinutes(5))
            .build();

    TokenGate(OwnTokens own, @Nullable OutsideTokens outside) {
        this.own = own;
        this.outside = outside;
    }

    @Override
    public Mono<Caller> admit(ServerHttpRequest request, boolean open) {
        if (open) {
            return NOBODY;
        }
        List<String> headers = request.getHeaders().getOrEmpty("Authorization");
        if (headers.size() > 1) {
            return Mono.error(Problem.invalid("a request has at most one Authorization header"));
        } else if (headers.isEmpty() || !isBearer(headers.get(0))) {
            return Mono.error(Bearer.refusal(
                    "this needs the header 'Authorization: Bearer TOKEN'; POST /security/token gives a token"));
        }
        String header = headers.get(0);
        Bearer known = verified.getIfPresent(header);
        if (known != null) {
            known.checkExpiry();
            return Mono.just(known);
        } else if (header.length() > LONGEST_TOKEN) {
            return Mono.error(Bearer.refusal("a token has at most " + LONGEST_TOKEN + " characters"));
        }
        return verify(header.substring(SCHEME.length()).strip()).map(bearer -> {
            bearer.checkExpiry();
            verified.put(header, bearer);
            return bearer;
        });
    }

    private Mono<Bearer> verify(String token) {
        OutsideTokens issuer = outside;
        return Mono.defer(() -> issuer == null || Decoders.peek(token, "iss").equals(own.issuer())
                        ? Mono.just(verifyOwn(token))
                        : Mono.fromSupplier(() -> issuer.verify(token)).subscribeOn(verifyingOutside))
                .subscribeOn(Schedulers.boundedElastic());
    }

    private Bearer verifyOwn(String token) {
        if (!Decoders.peek(token, "iss").equals(own.issuer())) {
            throw Bearer.refusal("the token was not issued by this hub");
        }
        return own.verify(token);
    }

    @Override
    public @Nullable String challenge(ServerHttpRequest request, int status) {
        if (status < 400 || status > 403) {
            return null;
        }
        List<String> headers = request.getHeaders().getOrEmpty("Authorization");
        return switch (status) {
            case 400 -> headers.size() > 1 ? CHALLENGE + ", error=\"invalid_request\"" : null;
            case 401 ->
                headers.stream().anyMatch(TokenGate::isBearer) ? CHALLENGE + ", error=\"invalid_token\"" : CHALLENGE;
            case 403 -> CHALLENGE + ", error=\"insufficient_scope\"";
            default -> null;
        };
    }

    private static boolean isBearer(String header) {
        return header.regionMatches(true, 0, SCHEME, 0, SCHEME.length());
    }
}
