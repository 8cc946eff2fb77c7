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
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/** Sends requests to one hub: signs them, repeats those that may be repeated, and turns failures into exceptions. */
final class Transport {
    private static final Duration TOKEN_MARGIN = Duration.ofSeconds(30);
    private static final int MOST_PROBLEM_BYTES = 64 << 10;
    private static final int MOST_ATTEMPTS = 6;

    private final String url;
    private final Credentials credentials;
    private final HttpClient http;
    private @Nullable String token;
    private Instant renewAt = Instant.MIN;

    Transport(String url, Credentials credentials, @Nullable HttpClient http) {
        this.url = checked(url);
        this.credentials = credentials;
        this.http = http != null ? http : usualClient(this.url);
    }

    private static String checked(String url) {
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

    /** Redirects are not followed, so plain HTTP never needs TLS, whose set-up would take much of a short command's time. */
    private static HttpClient usualClient(String url) {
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

    HubResponse send(HubRequest request) {
        boolean renewed = false;
        for (int attempt = 1; ; attempt++) {
            HttpRequest.Builder builder = request.build(url);
            String bearer = bearer();
            if (bearer != null) {
                builder.header("Authorization", "Bearer " + bearer);
            }
            try {
                return exchange(builder.build(), request.patience());
            } catch (HubException failure) {
                if (failure.status() == 401 && credentials.form() != null && !renewed) {
                    renewed = true;
                    forgetToken();
                } else if (attempt < MOST_ATTEMPTS && worthRepeating(request, failure)) {
                    pause(attempt);
                } else {
                    throw failure;
                }
            }
        }
    }

    /** A hub that is overloaded has stored nothing. One that is absent or silent is reported at once. */
    private static boolean worthRepeating(HubRequest request, HubException failure) {
        return failure.status() == 429
                || (request.mayRepeat()
                        && failure.temporary()
                        && !(failure.getCause() instanceof ConnectException)
                        && !(failure.getCause() instanceof javax.net.ssl.SSLException)
                        && !(failure.getCause() instanceof HttpTimeoutException));
    }

    /** Waits longer after each failure, up to five seconds, and unevenly so that clients do not return together. */
    static void pause(int failures) {
        long most = Math.min(5_000, 125L << Math.min(failures, 6));
        try {
            Thread.sleep(ThreadLocalRandom.current().nextLong(most / 2, most));
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    static RuntimeException interrupted() {
        Thread.currentThread().interrupt();
        return new java.util.concurrent.CancellationException("the thread was interrupted");
    }

    private HubResponse exchange(HttpRequest request, Duration patience) {
        try {
            HttpResponse<InputStream> response = http.send(request, unused -> new BodyStream(patience));
            if (response.statusCode() / 100 != 2) {
                throw refusal(response);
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

    private static HubException refusal(HttpResponse<InputStream> response) throws IOException {
        String message = response.uri().getRawPath() + " answered with the status " + response.statusCode();
        byte[] document;
        try (InputStream body = response.body()) {
            document = body.readNBytes(MOST_PROBLEM_BYTES);
        }
        try {
            Json.Obj problem = JsonInput.parse(document).asObject("problem");
            for (String name : List.of("error", "error_description", "detail", "message")) {
                message = problem.get(name) instanceof Json.Text text ? text.value() : message;
            }
            return new HubException(response.statusCode(), message, null);
        } catch (Problem notOfTheHub) {
            return new HubException(response.statusCode(), message, null);
        }
    }

    private synchronized void forgetToken() {
        token = null;
    }

    private @Nullable String bearer() {
        String form = credentials.form();
        String bearer = form == null ? credentials.token() : issued(form);
        if (bearer != null && !bearer.matches("[!-~]+")) {
            throw new HubException(
                    401, "the access token is empty, or holds a space or a character that no token has", null);
        }
        return bearer;
    }

    private synchronized String issued(String form) {
        if (token == null || Instant.now().isAfter(renewAt)) {
            HubRequest request = new HubRequest(this, "POST", "/security/token")
                    .body("application/x-www-form-urlencoded", form.getBytes(UTF_8));
            Json.Obj answer;
            try {
                answer = exchange(request.build(url).build(), request.patience())
                        .json()
                        .asObject("answer");
            } catch (HubException e) {
                throw e.temporary()
                        ? e
                        : new HubException(
                                401, "the hub gave no token for these client credentials: " + e.getMessage(), e);
            }
            token = answer.requiredText("access_token");
            renewAt =
                    Instant.now().plusSeconds(answer.integer("expires_in", 900)).minus(TOKEN_MARGIN);
        }
        return token;
    }
}
