package dev.millrace.platform.cluster;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.runtime.RequestTrace;
import dev.millrace.platform.runtime.Spool;
import java.lang.reflect.Type;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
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

    public RpcClient(NodeSecret secret) {
        this.secret = secret;
    }

    CompletableFuture<HttpResponse<byte[]>> send(
            String nodeUrl, String service, int partition, String method, Object[] arguments) {
        return LazyHttpClient.HTTP.sendAsync(
                request(nodeUrl, service, partition, method, arguments), HttpResponse.BodyHandlers.ofByteArray());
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

    /** Returns the result of a call, or throws its failure. */
    static @Nullable Object result(HttpResponse<byte[]> response, Type type) {
        if (response.statusCode() != 200) {
            throw failure(
                    response.statusCode(),
                    response.headers().firstValue("Content-Type").orElse(null));
        }
        return RpcProtocol.decodeResult(response.body(), type);
    }

    /**
     * Only a 4xx or a node's own 503 proves that the call did not reach the service and can be retried. A proxy between
     * nodes may answer 502 or 504 for a call that took effect.
     */
    static RuntimeException failure(int status, @Nullable String contentType) {
        boolean fromNode = contentType != null && contentType.startsWith("application/problem+json");
        return status / 100 == 4 || (fromNode && status == 503)
                ? new PartitionMovedException()
                : new IllegalStateException("the status was " + status);
    }
}
