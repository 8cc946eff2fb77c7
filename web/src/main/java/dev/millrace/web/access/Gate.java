package dev.millrace.web.access;

import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpRequest;
import reactor.core.publisher.Mono;

/** Decides who a request is from, before its body is read. */
public interface Gate {
    /**
     * The caller, or a {@link Problem}. It runs on a network thread, so whatever must wait does so in the result.
     *
     * @param open whether the route answers callers who show no credentials
     */
    Mono<Caller> admit(ServerHttpRequest request, boolean open);

    /** The {@code WWW-Authenticate} header that goes with an answer of this status, if any. */
    default @Nullable String challenge(ServerHttpRequest request, int status) {
        return null;
    }
}
