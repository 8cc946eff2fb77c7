package dev.millrace.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntConsumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/** Sends requests to one hub: authenticates them, retries where that is safe, and turns failures into exceptions. */
final class HubTransport {
    private static final Duration TOKEN_RENEWAL_MARGIN = Duration.ofSeconds(30);
    private static final int MAX_PROBLEM_BYTES = 64 << 10;
    private static final int MAX_ATTEMPTS = 6;

    private final String url;
    private final Credentials credentials;
    private final HttpClient http;
    private final Clock clock;
    private final IntConsumer backoff;
    private @Nullable String token;
    private Instant renewAt = Instant.MIN;

    HubTransport(String url, Credentials credentials, @Nullable HttpClient http) {
        this(url, credentials, http, Clock.systemUTC(), HubTransport::sleepWithJitter);
    }

    /** {@code backoff} waits before a retry, given the number of failures so far. */
    HubTransport(String url, Credentials credentials, @Nullable HttpClient http, Clock clock, IntConsumer backoff) {
        this.clock = clock;
        this.backoff = backoff;
        this.url = validated(url);
        this.credentials = credentials;
        this.http = http != null ? http : defaultClient(this.url);
    }

    private static String validated(String url) {
        try {
            URI uri = new URI(url);
            if (uri.getRawUserInfo() != null) {
                throw new IllegalArgumentException("a hub's URL cannot hold a user or a password");
            }
            if (url.matches("(?i)https?://[^?#]+") && uri.getHost() != null && uri.getPort() <= 0xFFFF) {
                return url.replaceAll("/+$", "");
            }
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException(Problem.quote(url) + " is not a URL: " + e.getReason(), e);
        }
        throw new IllegalArgumentException(Problem.quote(url) + " is not a hub's URL, such as http://localhost:8080");
    }

    /**
     * Redirects are not followed, so plain HTTP never needs TLS, whose initialisation would dominate a short command's
     * time.
     */
    private static HttpClient defaultClient(String url) {
        HttpClient.Builder builder =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(Duration.ofSeconds(10));
        if (url.regionMatches(true, 0, "http:", 0, 5)) {
            builder.sslContext(new SSLContext(null, null, "none") {}).sslParameters(new SSLParameters());
        }
        return builder.build();
    }

    String url() {
        return url;
    }

    void backOff(int failures) {
        backoff.accept(failures);
    }

    HubResponse send(HubRequest request) {
        boolean renewed = false;
        for (int attempt = 1; ; attempt++) {
            HttpRequest.Builder builder = request.build(url);
            String bearer = bearer();
            if (bearer != null) {
                builder.header("Authorization", "Bearer " + bearer);
            }
            try {
                return exchange(builder.build(), request.timeout());
            } catch (HubException failure) {
                if (failure.status() == 401 && credentials.tokenRequestBody() != null && !renewed) {
                    renewed = true;
                    forgetToken();
                } else if (attempt < MAX_ATTEMPTS && shouldRetry(request, failure)) {
                    backOff(attempt);
                } else {
                    throw failure;
                }
            }
        }
    }

    /**
     * A 429 means that nothing was stored, so any request can be retried. A refused connection or a timeout is reported
     * at once.
     */
    private static boolean shouldRetry(HubRequest request, HubException failure) {
        return failure.status() == 429
                || (request.retryable()
                        && failure.temporary()
                        && !(failure.getCause() instanceof ConnectException)
                        && !(failure.getCause() instanceof SSLException)
                        && !(failure.getCause() instanceof HttpTimeoutException));
    }

    /** Exponential backoff of at most five seconds, with jitter so that clients do not retry together. */
    private static void sleepWithJitter(int failures) {
        long maxMillis = Math.min(5_000, 125L << Math.min(failures, 6));
        try {
            Thread.sleep(ThreadLocalRandom.current().nextLong(maxMillis / 2, maxMillis));
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    static RuntimeException interrupted() {
        Thread.currentThread().interrupt();
        return new CancellationException("the thread was interrupted");
    }

    private HubResponse exchange(HttpRequest request, Duration timeout) {
        try {
            HttpResponse<InputStream> response = http.send(request, unused -> new ResponseBodyStream(timeout));
            if (response.statusCode() / 100 != 2) {
                throw errorOf(response);
            }
            return new HubResponse(response);
        } catch (IOException e) {
            String cause = e instanceof ConnectException
                    ? "nothing answers there; is it running?"
                    : requireNonNullElse(e.getMessage(), e.toString());
            throw new HubException(0, "cannot reach the hub at " + url + ": " + cause, e);
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    private static HubException errorOf(HttpResponse<InputStream> response) throws IOException {
        String message = response.uri().getRawPath() + " answered with the status " + response.statusCode();
        byte[] document;
        try (InputStream body = response.body()) {
            document = body.readNBytes(MAX_PROBLEM_BYTES);
        }
        try {
            Json.Obj problem = JsonInput.parse(document).asObject("problem");
            for (String name : List.of("error", "error_description", "detail", "message")) {
                message = problem.get(name) instanceof Json.Text text ? text.value() : message;
            }
            return new HubException(response.statusCode(), message, null);
        } catch (Problem notAProblemDocument) {
            return new HubException(response.statusCode(), message, null);
        }
    }

    private synchronized void forgetToken() {
        token = null;
    }

    private @Nullable String bearer() {
        String tokenRequestBody = credentials.tokenRequestBody();
        String bearer = tokenRequestBody == null ? credentials.token() : issuedToken(tokenRequestBody);
        if (bearer != null && !bearer.matches("[!-~]+")) {
            throw new HubException(
                    401, "the access token is empty, or holds a space or a character that no token has", null);
        }
        return bearer;
    }

    private synchronized String issuedToken(String tokenRequestBody) {
        if (token == null || clock.instant().isAfter(renewAt)) {
            HubRequest request = new HubRequest(this, "POST", "/security/token")
                    .body("application/x-www-form-urlencoded", tokenRequestBody.getBytes(UTF_8));
            Json.Obj response;
            try {
                response = exchange(request.build(url).build(), request.timeout())
                        .json()
                        .asObject("answer");
            } catch (HubException e) {
                throw e.temporary()
                        ? e
                        : new HubException(
                                401, "the hub gave no token for these client credentials: " + e.getMessage(), e);
            }
            token = response.requiredText("access_token");
            renewAt = clock.instant()
                    .plusSeconds(response.integer("expires_in", 900))
                    .minus(TOKEN_RENEWAL_MARGIN);
        }
        return token;
    }
}
