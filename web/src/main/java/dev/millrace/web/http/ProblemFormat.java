package dev.millrace.web.http;

import dev.millrace.schemas.problem.Problem;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpRequest;

/** A protocol's own form of error responses. A module that has one declares it as a bean. */
@FunctionalInterface
public interface ProblemFormat {
    /** The response, or null for a request that is not this protocol's. */
    @Nullable
    Reply render(ServerHttpRequest request, int status, Problem problem);
}
