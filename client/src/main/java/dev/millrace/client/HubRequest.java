package dev.millrace.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.FileNotFoundException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A request to any route of the hub, with the client's credentials. Bodies are streamed in both directions. */
public final class HubRequest {
    private final HubTransport transport;
    private final String method;
    private final StringBuilder target;
    private final Map<String, String> headers = new LinkedHashMap<>();
    private HttpRequest.BodyPublisher body = HttpRequest.BodyPublishers.noBody();
    private Duration timeout = Duration.ofMinutes(2);
    private boolean repeatable;

    HubRequest(HubTransport transport, String method, String path) {
        if (!path.startsWith("/")) {
            throw new IllegalArgumentException("a path starts with a slash: " + Problem.quote(path));
        }
        this.transport = transport;
        this.method = method;
        this.target = new StringBuilder(path);
        this.repeatable = method.equals("GET");
    }

    /** Percent-encodes text for one segment of a path. */
    public static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    /** Adds a parameter, unless its value is null. */
    public HubRequest parameter(String name, @Nullable Object value) {
        if (value != null) {
            target.append(target.indexOf("?") < 0 ? '?' : '&')
                    .append(encode(name))
                    .append('=')
                    .append(encode(value.toString()));
        }
        return this;
    }

    /** Adds a URI in angle brackets, so that the hub does not mistake an unknown scheme for an undeclared prefix. */
    HubRequest uri(String name, @Nullable String uri) {
        return parameter(name, uri == null || uri.isEmpty() ? uri : "<" + uri + ">");
    }

    public HubRequest header(String name, String value) {
        headers.put(name, value);
        return this;
    }

    public HubRequest body(Json json) {
        return body("application/json", json.bytes());
    }

    public HubRequest body(String mediaType, byte[] bytes) {
        return body(mediaType, HttpRequest.BodyPublishers.ofByteArray(bytes));
    }

    public HubRequest body(String mediaType, Path file) {
        try {
            return body(mediaType, HttpRequest.BodyPublishers.ofFile(file));
        } catch (FileNotFoundException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A body of unknown length. The supplier is called again if the request is retried. */
    public HubRequest body(String mediaType, Supplier<InputStream> stream) {
        return body(mediaType, HttpRequest.BodyPublishers.ofInputStream(stream));
    }

    private HubRequest body(String mediaType, HttpRequest.BodyPublisher publisher) {
        body = publisher;
        return header("Content-Type", mediaType);
    }

    /**
     * The timeout for sending the request and receiving the headers, and then for each read of the body. Two minutes by
     * default.
     */
    public HubRequest timeout(Duration timeout) {
        this.timeout = timeout;
        return this;
    }

    /** Whether the request may be retried when its outcome is unknown. By default only a GET may. */
    public HubRequest repeatable(boolean retryable) {
        repeatable = retryable;
        return this;
    }

    /**
     * Sends the request, and returns when the headers of a successful response arrive. Close the response.
     *
     * @throws HubException for any status but 2xx, or if there is no response
     */
    public HubResponse send() {
        return transport.send(this);
    }

    Duration timeout() {
        return timeout;
    }

    boolean retryable() {
        return repeatable;
    }

    HttpRequest.Builder build(String url) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + target))
                .method(method, body)
                .timeout(timeout);
        headers.forEach(request::header);
        return request;
    }
}
