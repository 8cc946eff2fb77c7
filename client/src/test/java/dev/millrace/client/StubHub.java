package dev.millrace.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.http.HttpClient;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A server on loopback that replays scripted responses and records the requests. Its clients never sleep. */
final class StubHub implements AfterEachCallback {
    record StubRequest(String target, Headers headers, String body) {
        String header(String name) {
            return headers.getFirst(name);
        }
    }

    private record StubResponse(int status, byte[] body, int declaredLength, String[] headers) {}

    private static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();

    final List<StubRequest> requests = new CopyOnWriteArrayList<>();
    final List<Integer> backoffs = new CopyOnWriteArrayList<>();
    private final Queue<StubResponse> script = new ConcurrentLinkedQueue<>();
    private final HttpServer server;
    private Instant now = Instant.EPOCH;

    StubHub() {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", this::handle);
        server.start();
    }

    /** Queues a response. The JSON uses single quotes, and headers are alternating names and values. */
    StubHub respond(int status, String json, String... headers) {
        byte[] body = json.replace('\'', '"').getBytes(UTF_8);
        script.add(new StubResponse(status, body, body.length, headers));
        return this;
    }

    /** Queues a response whose connection closes before the end of the body. */
    StubHub respondTruncated(String json) {
        byte[] body = json.replace('\'', '"').getBytes(UTF_8);
        script.add(new StubResponse(200, body, body.length + 1, new String[0]));
        return this;
    }

    void advance(Duration time) {
        now = now.plus(time);
    }

    MillraceClient client() {
        return client(Credentials.none());
    }

    MillraceClient client(Credentials credentials) {
        String url = "http://localhost:" + server.getAddress().getPort();
        return new MillraceClient(new HubTransport(url, credentials, HTTP, new StubClock(), backoffs::add), "default");
    }

    private void handle(HttpExchange exchange) throws IOException {
        requests.add(new StubRequest(
                exchange.getRequestURI().toString(),
                exchange.getRequestHeaders(),
                new String(exchange.getRequestBody().readAllBytes(), UTF_8)));
        StubResponse response =
                requireNonNullElse(script.poll(), new StubResponse(418, new byte[0], -1, new String[0]));
        for (int i = 0; i < response.headers().length; i += 2) {
            exchange.getResponseHeaders().add(response.headers()[i], response.headers()[i + 1]);
        }
        exchange.getResponseHeaders().add("Connection", "close");
        exchange.sendResponseHeaders(response.status(), response.declaredLength());
        try (OutputStream out = exchange.getResponseBody()) {
            out.write(response.body());
            out.flush();
        }
    }

    @Override
    public void afterEach(ExtensionContext context) {
        server.stop(0);
    }

    private final class StubClock extends Clock {
        @Override
        public Instant instant() {
            return now;
        }

        @Override
        public ZoneId getZone() {
            return ZoneOffset.UTC;
        }

        @Override
        public Clock withZone(ZoneId zone) {
            return this;
        }
    }
}
