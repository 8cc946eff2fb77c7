package dev.millrace.platform.cluster;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.RequestTrace;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Type;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Sends calls and pings to other nodes. {@link Placement} chooses the node and decides on retries. */
public final class RpcClient {
    /** Created on first use, so that a single node never pays for it. */
    private static final class LazyHttpClient {
        static final HttpClient HTTP = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .proxy(HttpClient.Builder.NO_PROXY)
                .connectTimeout(Duration.ofSeconds(2))
                .build();
    }

    private final NodeSecret secret;
    private final SpoolFactory spools;

    public RpcClient(NodeSecret secret, SpoolFactory spools) {
        this.secret = secret;
        this.spools = spools;
    }

    /** Where {@link #send} puts an answer, so that it takes no memory before its {@link #charge}. */
    Spool newAnswer() {
        return spools.create();
    }

    CompletableFuture<HttpResponse<Void>> send(
            String nodeUrl, String service, int partition, String method, Object[] arguments, Spool answer) {
        return LazyHttpClient.HTTP.sendAsync(
                request(nodeUrl, service, partition, method, arguments),
                HttpResponse.BodyHandlers.ofByteArrayConsumer(block -> block.ifPresent(answer::append)));
    }

    /** The request carries the calling thread's {@link RequestTrace}. */
    HttpRequest request(String nodeUrl, String service, int partition, String method, Object[] arguments) {
        HttpRequest.BodyPublisher spooled = HttpRequest.BodyPublishers.noBody();
        for (Object argument : arguments) {
            if (argument instanceof Spool spool && spool.length() > 0) {
                spooled = HttpRequest.BodyPublishers.fromPublisher(
                        HttpRequest.BodyPublishers.ofInputStream(spool::open), spool.length());
            }
        }
        HttpRequest.Builder request = HttpRequest.newBuilder(
                        URI.create(nodeUrl + RpcProtocol.PATH + service + "/" + partition + "/" + method))
                .header(RpcProtocol.SECRET_HEADER, requireNonNullElse(secret.value(), "none"))
                .POST(HttpRequest.BodyPublishers.concat(
                        HttpRequest.BodyPublishers.ofByteArray(RpcProtocol.encodeArguments(arguments)), spooled));
        RequestTrace.current().forEachHeader(request::header);
        return request.build();
    }

    /** Gives the id of the node at that URL, if it is alive. An error from a proxy in front of the node is a failure. */
    CompletableFuture<Optional<String>> ping(String nodeUrl, Duration timeout) {
        HttpRequest request = HttpRequest.newBuilder(URI.create(nodeUrl + "/actuator/health/liveness"))
                .timeout(timeout)
                .build();
        return LazyHttpClient.HTTP
                .sendAsync(request, HttpResponse.BodyHandlers.discarding())
                .thenApply(response -> {
                    if (response.statusCode() != 200) {
                        throw new IllegalStateException(nodeUrl + " answered " + response.statusCode());
                    }
                    return response.headers().firstValue(RpcProtocol.NODE_HEADER);
                });
    }

    static void charge(Spool answer) {
        // Jackson decodes Base64 into blocks, and then joins them.
        MemoryLease.useForEntity(answer.length());
        MemoryLease.hold(answer.length());
    }

    /** Returns the result of a call, or throws its failure. */
    static @Nullable Object result(HttpResponse<Void> response, Spool answer, Type type) {
        if (response.statusCode() != 200) {
            throw failure(
                    response.statusCode(),
                    response.headers().firstValue("Content-Type").orElse(null));
        }

        try (InputStream body = answer.open()) {
            return RpcProtocol.decodeResult(body, type);
        } catch (IOException e) {
            throw new IllegalStateException(e);
        }
    }

    /**
     * Only a 4xx or a node's own 503 proves that the call did not reach the service and can be retried. A proxy between
     * nodes may answer 502 or 504 for a call that took effect.
     */
    static RuntimeException failure(int status, @Nullable String contentType) {
        boolean fromNode = contentType != null && contentType.startsWith("application/problem+json");
        if (fromNode && (status == 413 || status == 429)) {
            return new Problem(
                    status == 413 ? Problem.Kind.TOO_LARGE : Problem.Kind.OVERLOADED,
                    "another node has too little memory for this request (the limit memory-budget); nothing was stored",
                    Map.of("limit", "memory-budget"));
        }
        return status / 100 == 4 || (fromNode && status == 503)
                ? new PartitionMovedException()
                : new IllegalStateException("the status was " + status);
    }
}
