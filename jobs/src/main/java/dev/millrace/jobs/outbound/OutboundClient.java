package dev.millrace.jobs.outbound;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The HTTP client of jobs: it adds the login's credentials and follows redirects. A call returns a 2xx response, which the
 * caller closes, or throws a {@link Problem}. Its {@code cancellationCheck} cancels it by throwing.
 */
public final class OutboundClient {
    /** The detail of a {@link Problem} that holds the other server's status code. */
    public static final String STATUS_DETAIL = "remoteStatus";

    /** The detail that holds the {@link Duration} before which the run must not be retried. */
    public static final String RETRY_DETAIL = "retryAfter";

    /** The detail that holds a Millrace hub's {@link PeerHeader}. */
    public static final String PEER_DETAIL = "peer";

    private static final Duration MAX_RETRY_AFTER = Duration.ofHours(24);
    private static final int MAX_REDIRECTS = 5;

    private final OutboundTransport transport;
    private final LoginAuthorizer authorizer;

    public OutboundClient(OutboundTransport transport, LoginAuthorizer authorizer) {
        this.transport = transport;
        this.authorizer = authorizer;
    }

    public OutboundResponse get(HttpEndpoint endpoint, Map<String, String> headers, Runnable cancellationCheck) {
        return send(endpoint, headers, null, cancellationCheck);
    }

    public OutboundResponse post(
            HttpEndpoint endpoint, Map<String, String> headers, byte[] json, Runnable cancellationCheck) {
        return send(endpoint, headers, json, cancellationCheck);
    }

    private OutboundResponse send(
            HttpEndpoint endpoint, Map<String, String> headers, byte @Nullable [] body, Runnable cancellationCheck) {
        URI url = endpoint.url();
        String login = endpoint.login();
        // The other server may be slow.
        MemoryLease.endStep();
        boolean tokenRenewed = false;
        for (int redirects = 0; ; ) {
            HttpRequest.Builder request = HttpRequest.newBuilder(url)
                    .header("Accept", "application/json")
                    .header("User-Agent", "Millrace");
            headers.forEach(request::header);
            if (body != null) {
                request.header("Content-Type", "application/json").POST(HttpRequest.BodyPublishers.ofByteArray(body));
            }
            if (login != null) {
                request.header("Authorization", authorizer.authorization(login, cancellationCheck));
            }
            OutboundResponse response = transport.send(request.build(), endpoint.idleTimeout(), cancellationCheck);
            if (response.status() / 100 == 2) {
                return response;
            }
            try (response) {
                if (response.status() == 401 && login != null && !tokenRenewed && authorizer.evictToken(login)) {
                    tokenRenewed = true;
                } else if (isRedirect(response, body != null) && redirects++ < MAX_REDIRECTS) {
                    url = location(url, response);
                    if (!OutboundUrls.sameOrigin(endpoint.url(), url)) {
                        // Another origin gets no credentials, and neither does any later hop.
                        login = null;
                    }
                } else {
                    throw failure(response, endpoint);
                }
            }
        }
    }

    /** Only 307 and 308 repeat a POST. Following another redirect would lose its entities. */
    private static boolean isRedirect(OutboundResponse response, boolean post) {
        int status = response.status();
        return !response.headers("Location").isEmpty()
                && (status == 307 || status == 308 || (!post && status >= 301 && status <= 303));
    }

    private static URI location(URI from, OutboundResponse response) {
        try {
            return OutboundUrls.parse(
                    from.resolve(response.headers("Location").get(0)).toString());
        } catch (IllegalArgumentException e) {
            throw Problem.unavailable(response.describe() + " redirected to a malformed URL");
        } catch (Problem problem) {
            throw problem.at(response.describe() + " redirected");
        }
    }

    /** A server may echo the credentials that it was sent, so its body is quoted only if the endpoint has no login. */
    private static Problem failure(OutboundResponse response, HttpEndpoint endpoint) {
        String message = response.describe() + " answered " + response.status();
        String excerpt = endpoint.login() == null ? response.excerpt() : null;
        Map<String, Object> details = new HashMap<>(Map.of(STATUS_DETAIL, response.status()));
        Duration delay = retryAfter(response.headers("Retry-After"), response.headers("Date"));
        if (delay != null) {
            details.put(RETRY_DETAIL, delay);
        }
        response.headers(PeerHeader.NAME).forEach(peer -> details.put(PEER_DETAIL, peer));
        if (response.status() == 409 && response.excerpt().contains("\"limit\":\"maxDeleted\"")) {
            details.put("limit", "maxDeleted");
            message += ", as the full sync would delete too much";
        }
        return new Problem(
                Problem.Kind.UNAVAILABLE,
                excerpt == null || excerpt.isEmpty() ? message : message + ": " + Problem.quote(messageIn(excerpt)),
                details);
    }

    /** The message of a problem document, or else the body. */
    private static String messageIn(String body) {
        try {
            return JsonInput.parse(body.getBytes(UTF_8)) instanceof Json.Obj json
                            && json.get("message") instanceof Json.Text message
                    ? message.value()
                    : body;
        } catch (Problem notJson) {
            return body;
        }
    }

    /** A date counts from the server's own clock, if it tells that. */
    static @Nullable Duration retryAfter(List<String> header, List<String> date) {
        if (header.isEmpty()) {
            return null;
        }
        try {
            String value = header.get(0).strip();
            Duration delay = value.matches("\\d{1,18}")
                    ? Duration.ofSeconds(Long.parseLong(value))
                    : Duration.between(date.isEmpty() ? Instant.now() : httpDate(date.get(0)), httpDate(value));
            return delay.compareTo(MAX_RETRY_AFTER) > 0 ? MAX_RETRY_AFTER : delay;
        } catch (DateTimeParseException malformed) {
            return null;
        }
    }

    private static Instant httpDate(String text) {
        return DateTimeFormatter.RFC_1123_DATE_TIME.parse(text, Instant::from);
    }

    /** The other server's status code in a failure, or 0. */
    public static int statusOf(Problem failure) {
        return failure.details().get(STATUS_DETAIL) instanceof Integer status ? status : 0;
    }
}
