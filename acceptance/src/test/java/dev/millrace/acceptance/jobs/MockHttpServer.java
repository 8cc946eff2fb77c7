package dev.millrace.acceptance.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/** A mock HTTP server on loopback, which responds as a test tells it and records its requests. */
final class MockHttpServer implements AutoCloseable {
    record RecordedRequest(String path, String query, Headers headers, String body) {
        String header(String name) {
            return headers.getFirst(name);
        }
    }

    /** The body is JSON with single quotes, and the headers are alternating names and values. */
    record MockResponse(int status, String body, List<String> headers) {
        static MockResponse ok(String body, String... headers) {
            return new MockResponse(200, body, List.of(headers));
        }

        static MockResponse status(int status, String... headers) {
            return new MockResponse(status, "", List.of(headers));
        }
    }

    final List<RecordedRequest> seen = new CopyOnWriteArrayList<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final HttpServer server;
    private final Function<RecordedRequest, MockResponse> script;

    MockHttpServer(Function<RecordedRequest, MockResponse> script) {
        this.script = script;
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", this::answer);
        server.setExecutor(threads);
        server.start();
    }

    /** Sends no response until the server is closed. */
    static MockResponse silence(RecordedRequest unused) {
        while (!Thread.currentThread().isInterrupted()) {
            LockSupport.park();
        }
        return MockResponse.status(500);
    }

    private void answer(HttpExchange exchange) throws IOException {
        URI url = exchange.getRequestURI();
        RecordedRequest request = new RecordedRequest(
                url.getPath(),
                requireNonNullElse(url.getQuery(), ""),
                exchange.getRequestHeaders(),
                new String(exchange.getRequestBody().readAllBytes(), UTF_8));
        seen.add(request);
        MockResponse said = script.apply(request);
        for (int i = 0; i < said.headers.size(); i += 2) {
            exchange.getResponseHeaders().add(said.headers.get(i), said.headers.get(i + 1));
        }
        exchange.sendResponseHeaders(said.status, 0);
        exchange.getResponseBody().write(said.body.replace('\'', '"').getBytes(UTF_8));
        exchange.close();
    }

    String url(String path) {
        return "http://127.0.0.1:" + server.getAddress().getPort() + path;
    }

    @Override
    public void close() {
        threads.shutdownNow();
        server.stop(0);
    }
}
