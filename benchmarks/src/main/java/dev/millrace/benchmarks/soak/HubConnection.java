package dev.millrace.benchmarks.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;

/** Sends requests to a hub without authentication, and tells the refusals that are allowed from wrong answers. */
record HubConnection(HttpClient http, URI server) {
    /** A 429, or a 413 that names the memory budget. Nothing was stored. */
    static final class RefusedException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        final int status;

        RefusedException(int status) {
            super("refused with " + status, null, false, false);
            this.status = status;
        }
    }

    HubConnection(URI server) {
        this(
                HttpClient.newBuilder()
                        .version(HttpClient.Version.HTTP_1_1)
                        .proxy(HttpClient.Builder.NO_PROXY)
                        .build(),
                server);
    }

    static String encode(String text) {
        return URLEncoder.encode(text, UTF_8);
    }

    /** A 2xx response, whose body the caller closes. */
    HttpResponse<InputStream> send(String method, String path, HttpRequest.BodyPublisher body, String... headers)
            throws IOException {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(server + path))
                .method(method, body)
                .timeout(Duration.ofMinutes(10));
        HttpResponse<InputStream> response;
        try {
            response = http.send(
                    (headers.length == 0 ? request : request.headers(headers)).build(),
                    HttpResponse.BodyHandlers.ofInputStream());
        } catch (InterruptedException e) {
            throw new IOException(e);
        }
        int status = response.statusCode();
        if (status / 100 == 2) {
            return response;
        }
        String problem = text(response);
        if ((status == 429 && response.headers().firstValue("Retry-After").isPresent())
                || (status == 413 && problem.contains("memory-budget"))) {
            throw new RefusedException(status);
        }
        throw new IllegalStateException(method + " " + path.substring(0, Math.min(path.length(), 120)) + " answered "
                + status + ": " + problem);
    }

    HttpResponse<InputStream> get(String path, String... headers) throws IOException {
        return send("GET", path, HttpRequest.BodyPublishers.noBody(), headers);
    }

    /** Returns the body. */
    String post(String path, String body, String... headers) throws IOException {
        return text(send("POST", path, HttpRequest.BodyPublishers.ofString(body), headers));
    }

    static String text(HttpResponse<InputStream> response) throws IOException {
        try (InputStream body = response.body()) {
            return new String(body.readAllBytes(), UTF_8);
        }
    }

    /** Creates a store with these datasets, and returns its path on the Universal Data API. */
    String createStore(String name, String... datasets) throws IOException {
        post("/stores", "{\"name\":\"" + name + "\"}");
        for (String dataset : datasets) {
            post("/uda/" + name + "/datasets/" + dataset, "");
        }
        return "/uda/" + name;
    }
}
