package dev.millrace.web.security;

import dev.millrace.web.access.Caller;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpRequest;

/** Recognises the callers for whom the security filters have nothing left to verify. */
@FunctionalInterface
public interface KnownCallers {
    /** The caller whom the filters would admit, or null if only they can tell. It never blocks or fails. */
    @Nullable
    Caller callerOf(ServerHttpRequest request);
}
