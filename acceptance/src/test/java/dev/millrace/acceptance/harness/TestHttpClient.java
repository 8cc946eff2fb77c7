package dev.millrace.acceptance.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** Requests to one base URL. Headers are given as alternating names and values. */
public record TestHttpClient(String base, List<String> headers) {
    public static final HttpClient CLIENT = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .connectTimeout(Duration.ofSeconds(5))
            .build();

    public TestHttpClient(String base) {
        this(base, List.of());
    }

    /** Percent-encodes a parameter's value. */
    public static String encode(String text) {
        return URLEncoder.encode(text, UTF_8);
    }

    public TestHttpClient with(String... more) {
        return new TestHttpClient(
                base, Stream.concat(headers.stream(), Stream.of(more)).toList());
    }

    public TestHttpClient under(String path) {
        return new TestHttpClient(base + path, headers);
    }

    public TestResponse get(String path) {
        return send("GET", path, new byte[0]);
    }

    public TestResponse delete(String path) {
        return send("DELETE", path, new byte[0]);
    }

    /** Posts JSON that is written with single quotes. */
    public TestResponse post(String path, String singleQuoted) {
        return send("POST", path, singleQuoted.replace('\'', '"'));
    }

    public TestResponse send(String method, String path, String body) {
        return send(method, path, body.getBytes(UTF_8));
    }

    public TestResponse send(String method, String path, byte[] body) {
        HttpRequest.BodyPublisher publisher =
                body.length == 0 ? HttpRequest.BodyPublishers.noBody() : HttpRequest.BodyPublishers.ofByteArray(body);
        return new TestResponse(
                exchange(request(path).method(method, publisher).build(), HttpResponse.BodyHandlers.ofByteArray()));
    }

    public HttpRequest.Builder request(String path) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(base + path)).timeout(Duration.ofMinutes(4));
        return headers.isEmpty() ? request : request.headers(headers.toArray(String[]::new));
    }

    public static <T> HttpResponse<T> exchange(HttpRequest request, HttpResponse.BodyHandler<T> handler) {
        try {
            return CLIENT.send(request, handler);
        } catch (IOException e) {
            throw new UncheckedIOException(request.toString(), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
